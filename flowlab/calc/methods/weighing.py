"""ISO 4185 and ISO 9368-1."""

from typing import get_type_hints

from flowlab.calc.registry import Method
from flowlab.metrology.checks.check import CheckSpec
from flowlab.metrology.checks.dynamic import mass_record
from flowlab.metrology.core.criteria import Assessment
from flowlab.metrology.rigs.capability import capability_map, run_plan
from flowlab.metrology.rigs.declared import declared_run
from flowlab.metrology.rigs.drift import check_drift
from flowlab.metrology.rigs.overall import overall_uncertainty
from flowlab.metrology.rigs.rig import Checks
from flowlab.metrology.rigs.rig_run import rig_run
from flowlab.metrology.rigs.verification import verification


def _of_check(key: str, spec: type[CheckSpec]) -> Method:
    def result(check: CheckSpec) -> Assessment:
        return check.result()

    result.__annotations__ = {"check": spec, "return": get_type_hints(spec.result)["return"]}
    result.__doc__ = spec.__doc__
    return Method(key.replace("_", "-"), result)


METHODS = [
    Method("flow-run", declared_run),
    Method("rig-run", rig_run),
    Method("mass-record", mass_record),
    *(_of_check(key, spec) for key, spec in Checks.specs().items()),
    Method("overall-uncertainty", overall_uncertainty),
    Method("verification", verification),
    Method("check-drift", check_drift),
    Method("capability-map", capability_map),
    Method("run-plan", run_plan),
]
