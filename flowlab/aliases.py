"""Old names of modules, functions and classes, so that programs for earlier releases still run.

Flowlab's own code uses only the new names. To move or rename something public, add a row here.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

MOVED = {
    "accounts.access": "access",
    "api.auth": "accounts.api_access",
    "history.views": "web.history_views",
    "metrology.abbe": "metrology.stats.abbe",
    "metrology.air": "metrology.properties.air",
    "metrology.capability": "metrology.rigs.capability",
    "metrology.check": "metrology.checks.check",
    "metrology.components": "metrology.core.components",
    "metrology.conformity": "metrology.meters.conformity",
    "metrology.control": "metrology.stats.control",
    "metrology.coverage": "metrology.core.coverage",
    "metrology.criteria": "metrology.core.criteria",
    "metrology.declared": "metrology.rigs.declared",
    "metrology.density_samples": "metrology.checks.density_samples",
    "metrology.drift": "metrology.rigs.drift",
    "metrology.dynamic": "metrology.checks.dynamic",
    "metrology.flow": "metrology.weighing.flow",
    "metrology.inspection": "metrology.checks.inspection",
    "metrology.leakage": "metrology.checks.leakage",
    "metrology.liquid": "metrology.properties.liquid",
    "metrology.meter_calibration": "metrology.meters.calibration",
    "metrology.meter_point": "metrology.meters.point",
    "metrology.meter_reading": "metrology.meters.reading",
    "metrology.meter_runs": "metrology.meters.runs",
    "metrology.overall": "metrology.rigs.overall",
    "metrology.own_terms": "metrology.checks.own_terms",
    "metrology.profile": "metrology.checks.profile",
    "metrology.refusal": "metrology.core.refusal",
    "metrology.regression": "metrology.stats.regression",
    "metrology.repeatability": "metrology.checks.repeatability",
    "metrology.rig": "metrology.rigs.rig",
    "metrology.rig_budget": "metrology.rigs.rig_budget",
    "metrology.rig_run": "metrology.rigs.rig_run",
    "metrology.rig_timing": "metrology.rigs.rig_timing",
    "metrology.rounding": "metrology.core.rounding",
    "metrology.run_criteria": "metrology.rigs.run_criteria",
    "metrology.scale": "metrology.weighing.scale",
    "metrology.scale_check": "metrology.checks.scale_check",
    "metrology.scale_routes": "metrology.weighing.scale_routes",
    "metrology.screening": "metrology.stats.screening",
    "metrology.simulation": "metrology.rigs.simulation",
    "metrology.spec": "metrology.core.spec",
    "metrology.stability": "metrology.checks.stability",
    "metrology.statistics": "metrology.stats.statistics",
    "metrology.switching": "metrology.checks.switching",
    "metrology.timer": "metrology.checks.timer",
    "metrology.timing": "metrology.checks.timing",
    "metrology.verification": "metrology.rigs.verification",
    "metrology.water": "metrology.properties.water",
    "metrology.weights": "metrology.weighing.weights",
    "tables.api": "table_entry.api",
    "tables.forms": "table_entry.forms",
    "tables.preview": "table_entry.preview",
    "tables.serializers": "table_entry.serializers",
    "tables.typed": "table_entry.typed",
    "web.formats": "formatting.formats",
    "web.locale": "formatting.locale",
    "metrology.components:expanded_form": "metrology.core.components:iso5168_uncertainty",
    "metrology.components:flow_results": "metrology.weighing.results:flow_results",
    "metrology.components:older_form": "metrology.core.components:iso9368_uncertainty",
    "metrology.conformity:HOT_ABOVE_C": "metrology.meters.limits:HOT_ABOVE_C",
    "metrology.conformity:Zone": "metrology.meters.limits:Zone",
    "metrology.conformity:require_apart": "metrology.meters.limits:require_apart",
    "metrology.conformity:tolerance_at": "metrology.meters.limits:tolerance_at",
    "metrology.meter_calibration:LOGARITHMIC_FROM": "metrology.meters.curve:LOGARITHMIC_FROM",
    "metrology.meter_calibration:NO_OUTLIER": "metrology.meters.screening:NO_OUTLIER",
    "metrology.meter_calibration:REPEATABLE": "metrology.meters.verdicts:REPEATABLE",
    "metrology.meter_runs:Capability": "metrology.meters.limits:Capability",
    "metrology.meter_runs:STAGES": "metrology.meters.inputs:STAGES",
    "metrology.spec:Result": "metrology.core.spec:JsonObject",
}
"""From the old place to the new one, both inside `flowlab`: `module`, or `module:name`."""


def old_names(module_name: str) -> Callable[[str], Any]:
    """Return the `__getattr__` for a module that still exists, but has lost some names."""

    def find(name: str) -> Any:
        new_place = MOVED.get(f"{module_name.removeprefix('flowlab.')}:{name}")
        if new_place is None:
            raise AttributeError(f"module {module_name!r} has no attribute {name!r}")
        module, _, new_name = new_place.partition(":")
        return getattr(import_module(f"flowlab.{module}"), new_name)

    return find


class _OldModules(MetaPathFinder, Loader):
    """Builds a module that has moved from the one that replaced it, when a program imports it."""

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        package, _, place = fullname.partition(".")
        return ModuleSpec(fullname, self) if package == "flowlab" and place in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        place = module.__name__.removeprefix("flowlab.")
        successor = import_module(f"flowlab.{MOVED[place]}")
        names = {name: thing for name, thing in vars(successor).items() if name[:2] != "__"}
        for old_place in MOVED:
            old_module, _, name = old_place.partition(":")
            if old_module == place and name:
                names[name] = old_names(module.__name__)(name)
        vars(module).update(names, __doc__=successor.__doc__)


def install() -> None:
    """Let Python find the old modules. A real module of the same name comes first."""
    sys.meta_path.append(_OldModules())
