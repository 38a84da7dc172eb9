"""A rig with any kind of reference. Everything above the engine goes through these names."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import ValidatorFunctionWrapHandler, WrapValidator

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject, Spec
from flowlab.metrology.references.gauged import (
    AnyReadings,
    GaugedResult,
    MasterRig,
    TankRig,
    gauged_runs,
    require_only,
)
from flowlab.metrology.rigs import rig_run
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.rig_run import RunReadings, RunResult

GAUGED: dict[str, type[MasterRig | TankRig]] = {
    "master": MasterRig,
    "volumetric": TankRig,
    "volumetric-diverter": TankRig,
}
"""The values of a rig's `weighing` for which nothing is weighed."""
AnyResult = RunResult | GaugedResult


def spec_of(rig: object) -> type[Rig | MasterRig | TankRig]:
    """Return the type of a rig that is still plain JSON."""
    way = rig.get("weighing") if isinstance(rig, dict) else getattr(rig, "weighing", None)
    return GAUGED.get(way, Rig) if isinstance(way, str) else Rig


def _by_its_way(rig: Any, _handler: ValidatorFunctionWrapHandler) -> Spec:
    """A plain union would report the faults of all three types."""
    return spec_of(rig).model_validate(rig)


AnyRig = Annotated[Rig | MasterRig | TankRig, WrapValidator(_by_its_way)]


class ReferenceRun(Spec):
    rig: AnyRig
    run: AnyReadings


def require_sound(rig: AnyRig, runs: Sequence[JsonObject]) -> None:
    """Refuse the runs from which no result follows."""
    if isinstance(rig, Rig):
        require_only(runs, list(RunReadings.model_fields))
        rig_run.measure(rig, rig_run.columns(runs))
    else:
        gauged_runs(rig, runs)


def run_results(rig: AnyRig, runs: Sequence[JsonObject]) -> Sequence[AnyResult]:
    """Return each run's quantity, flows, budget and findings."""
    if isinstance(rig, Rig):
        require_only(runs, list(RunReadings.model_fields))
        return rig_run.rig_runs(rig, runs)
    return gauged_runs(rig, runs)


def reference_run(case: ReferenceRun) -> GaugedResult:
    """One run against master meters or a volumetric tank: what Flowlab stores for such a run."""
    if isinstance(case.rig, Rig):
        raise Refusal("This is a weighing rig. Use the method rig-run.", "rig")
    return gauged_runs(case.rig, [case.run.model_dump()])[0]
