"""Each run of a meter's calibration: what the meter showed, against what passed through it."""

import math
from dataclasses import dataclass

from flowlab.metrology.core.criteria import RELATIVE, Criterion, findings
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.meters.budget import Row
from flowlab.metrology.meters.figures import ComparedRun, UncomputedRun
from flowlab.metrology.meters.inputs import MeterCalibration, MeterRun
from flowlab.metrology.meters.passage import KnownPassages, Passage, passages
from flowlab.metrology.meters.reading import Mode, indication
from flowlab.metrology.meters.reference import Reference
from flowlab.metrology.references.pulses import TIMES_AGREE, times_agree

ON_FLOW = Criterion(
    "on-flow",
    "The plan",
    "The difference between the measured and the planned flow",
    "at most",
    0.1,
    RELATIVE,
    advisory=True,
    failure="The flow differs from the planned flow by {value}.",
    remedy="Check that the right flow point was chosen, and check the run's time.",
)
PLAUSIBLE = Criterion(
    "plausible",
    "The reading",
    "The size of the error",
    "at most",
    0.25,
    RELATIVE,
    advisory=True,
    failure="The error is unusually large: {value}.",
    remedy="Check the reading and its unit.",
)
REGISTERS = Criterion(
    "stalled",
    "The reading",
    "The meter registers the flow",
    advisory=True,
    failure="The meter registered nothing, which is an error of −100 %.",
    remedy="Check the connection, to be sure that the fault is in the meter.",
)
AMMETER_KNOWN = Criterion(
    "ammeter",
    "ISO 5168, H.2",
    "The ammeter that reads the current is on record",
    failure="No ammeter is on record, so the uncertainty of reading the current is not included.",
    remedy=(
        "Add the ammeter and its certificate to the rig. Then choose it in the meter's calibration."
    ),
)


class RunRefusal(Refusal):
    """One run has no result. `place` is its place in `runs`, and `cause` says why."""

    def __init__(self, place: int, name: str, cause: Refusal):
        super().__init__(f"{name}: {cause}" if name else str(cause))
        self.place, self.cause = place, cause


@dataclass(frozen=True)
class Comparison:
    """A run's result, with the budget rows from which its point's uncertainty follows."""

    result: ComparedRun
    rows: list[Row]


def meter_runs(case: MeterCalibration) -> list[ComparedRun | UncomputedRun]:
    """Return each run's reference, error and findings. An excluded one may have no result."""
    return [result_of(each) for each in comparisons(case)]


def result_of(comparison: Comparison | None) -> ComparedRun | UncomputedRun:
    return comparison.result if comparison else {"findings": [], "rig_findings": []}


def comparisons(
    case: MeterCalibration, known: KnownPassages | None = None
) -> list[Comparison | None]:
    """Refuse a run that has no result, unless it is excluded.

    Meters in series may be given the same `known`, so that what they share is computed once.
    """
    found: list[Comparison | None] = []
    for place, (run, passage) in enumerate(zip(case.runs, passages(case, known), strict=True)):
        try:
            if isinstance(passage, Refusal):
                raise passage
            found.append(_compare(case, run, passage))
        except Refusal as refusal:
            if not run.excluded:
                raise RunRefusal(place, run.name, refusal) from refusal
            found.append(None)
    return found


def _compare(case: MeterCalibration, run: MeterRun, passage: Passage) -> Comparison:
    """Return the error e, and for pulses the K-factor (ISO 5168, annex H).

        e = (indicated - reference) / reference,   K = pulses / reference,   e = K/K_nominal - 1

    The reference is the mass that passed the meter, or its volume at the meter's conditions.
    """
    meter, reference, line = case.meter, passage.reference, passage.line
    weighed = reference.weighed
    time = weighed["corrected_time_s"]
    mass = weighed["mass_kg"] + line.stored_kg
    volume_flow = mass / time / line.density_kg_m3
    flow = mass / time if meter.measures == "mass" else volume_flow
    readout = case.instrument(run.readout)
    mode: Mode = "standing" if case.is_standing(run) else "flying"
    shown = indication(
        meter,
        reference.log_reading or run.reading,
        time,
        reference.gate_s,
        mode,
        reverse=run.direction == "reverse",
        readout=readout,
    )
    pulses = meter.output == "pulses"
    nominal = meter.nominal_k if pulses else 1.0
    error = shown.rate / flow / nominal - 1 if nominal else None
    # A K-factor's uncertainty is relative to itself, or to the nominal one if no pulse came.
    scale = (shown.rate or flow * (nominal or math.inf)) if pulses else flow
    criteria = [
        *reference.criteria,
        *shown.criteria,
        *line.criteria,
        TIMES_AGREE.judge(_pulse_times_agree(case, run, reference)),
        ON_FLOW.judge(abs(volume_flow / run.planned_m3_s - 1)),
        PLAUSIBLE.judge(None if error is None else abs(error))
        if shown.rate
        else REGISTERS.broken(),
        AMMETER_KNOWN.judge(
            meter.output != "current" or bool(readout or meter.readout_expanded_rel)
        ),
    ]
    result: ComparedRun = {
        "mass_kg": mass,
        "time_s": time,
        "temperature_c": line.temperature_c,
        "gauge_pressure_pa": line.gauge_pressure_pa,
        "density_kg_m3": line.density_kg_m3,
        "mass_flow_kg_s": mass / time,
        "volume_flow_m3_s": volume_flow,
        "standing": mode == "standing",
        "reference_quantity": flow * time,
        "indicated_quantity": shown.rate * time,
        "indicated": shown.rate,
        "error_rel": error,
        "k_factor": shown.rate / flow if pulses else None,
        "resolution_u_rel": shown.u_rate / scale,
        "readout_u_rel": math.hypot(shown.u_readout / scale, meter.readout_expanded_rel / 2),
        "rig": passage.uncertainty,
        "findings": findings(criteria),
        "rig_findings": weighed["findings"],
    }
    return Comparison(result, passage.rows)


def _pulse_times_agree(case: MeterCalibration, run: MeterRun, reference: Reference) -> bool:
    """Check the meter's interpolated pulses and the masters'. That needs the rig's timer."""
    timed = [(each.pulses, each.pulses_s) for each in run.run.masters or [] if each.pulses_s]
    timed += [(run.reading.value, run.reading.pulses_s)] if run.reading.pulses_s else []
    if not timed:
        return True
    of_gate = [row.u_rel for row in reference.rows if row.key.startswith("timer")]
    if not of_gate:
        return True
    of_masters = [row.u_rel for row in reference.rows if row.key == "master-pulse-timer"]
    of_meter = (case.meter.pulse_timer_expanded_s or 0.0) / 2 / reference.gate_s
    u_rel = math.hypot(*of_gate, *of_masters, of_meter)
    return all(
        times_agree(count, reference.gate_s, span, u_rel) for count, span in timed if count and span
    )
