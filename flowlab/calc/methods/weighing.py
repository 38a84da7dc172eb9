"""ISO 4185 and ISO 9368-1."""

from flowlab.calc.registry import Method
from flowlab.metrology.capability import capability_map, run_plan
from flowlab.metrology.check import CheckSpec
from flowlab.metrology.declared import declared_run
from flowlab.metrology.drift import check_drift
from flowlab.metrology.dynamic import mass_record
from flowlab.metrology.overall import overall_uncertainty
from flowlab.metrology.rig import Checks
from flowlab.metrology.rig_run import rig_run
from flowlab.metrology.spec import Result
from flowlab.metrology.verification import verification


def _of_check(key: str, spec: type[CheckSpec]) -> Method:
    def result(check: CheckSpec) -> Result:
        return check.result()

    result.__annotations__["check"], result.__doc__ = spec, spec.__doc__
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
