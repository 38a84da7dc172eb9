"""The zero test: what a meter shows while the liquid in it is at rest."""

from flowlab.metrology.core.criteria import Criterion
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.meters.figures import ZeroResult
from flowlab.metrology.meters.inputs import MeterCalibration, ZeroTest
from flowlab.metrology.meters.reading import indication

ZERO_TESTED = Criterion(
    "zero-missing",
    "The specification",
    "The zero is tested where it has a limit",
    failure="The specification has a limit at zero flow, but this stage has no zero test.",
    remedy="Add a zero test.",
)


def zero_result(case: MeterCalibration, test: ZeroTest) -> ZeroResult:
    """Return the flow shown at rest. It passes if its size is within the limit, or on it."""
    meter, readout, time = case.meter, case.instrument(test.readout), test.duration_s
    try:
        shown = indication(meter, test.reading, time, time, "at-rest", readout=readout)
    except Refusal as refusal:
        raise Refusal(f"{test.name or 'The zero test'}: {refusal}") from refusal
    per_unit = meter.nominal_k if meter.output == "pulses" else 1.0
    flow = shown.rate / per_unit if per_unit else None
    result = ZeroResult(stage=test.stage, indicated=shown.rate, flow=flow, verdict=None)
    if flow is not None and case.zero_limit is not None:
        # The margin lets a reading that is exactly on the limit pass.
        result["verdict"] = "pass" if abs(flow) <= case.zero_limit * (1 + 1e-9) + 1e-18 else "fail"
    return result
