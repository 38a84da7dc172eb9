"""What passed through a meter in one run. Meters in series share it, whatever each one showed."""

import sys
from dataclasses import dataclass
from typing import Any

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.meters.budget import Row, expand
from flowlab.metrology.meters.figures import RigUncertainty
from flowlab.metrology.meters.inputs import MeterCalibration, MeterRun
from flowlab.metrology.meters.line import Line, line_of
from flowlab.metrology.meters.reference import Reference, references

_OF_ONE_METER = {"meter", "limits", "rule", "judged_with", "degree", "zero_tests", "zero_limit"}
_LISTS = {"runs", "rigs", "instruments"}
_OF_ONE_READING: dict[str, Any] = {
    "reading": {"start", "end", "value"},
    **dict.fromkeys(("name", "excluded", "rig", "thermometer", "pressure_gauge", "readout"), True),
}
"""The inputs that a passage does not depend on, or that `_keys` adds in another form."""


@dataclass(frozen=True)
class Passage:
    reference: Reference
    line: Line
    rows: list[Row]
    """The uncertainty budget of the quantity that passed."""
    uncertainty: RigUncertainty


KnownPassages = dict[tuple[object, ...], Passage | Refusal]
"""Passages that were computed for other meters, each under all the inputs that it depends on."""


def passages(case: MeterCalibration, known: KnownPassages | None = None) -> list[Passage | Refusal]:
    """Return each run's passage, or the reason why it has none. New ones are added to `known`."""
    if known is None:
        pairs = zip(case.runs, references(case), strict=True)
        return [_passage(case, run, reference) for run, reference in pairs]
    keys = _keys(case)
    if new := {key: run for key, run in zip(keys, case.runs, strict=True) if key not in known}:
        computed = passages(case.model_copy(update={"runs": list(new.values())}))
        known.update(zip(new, computed, strict=True))
    return [known[key] for key in keys]


def _keys(case: MeterCalibration) -> list[tuple[object, ...]]:
    """An input is part of the key unless it is named above, so a new one cannot be overlooked."""
    shared = (
        case.model_dump_json(exclude=_OF_ONE_METER | _LISTS),
        case.meter.measures,
        case.meter.counts,
    )
    # A rig's text is long, and interned texts are compared by their identity alone.
    rigs = [sys.intern(rig.model_dump_json()) for rig in case.rigs]
    instruments: dict[int | None, str] = {
        place: each.model_dump_json() for place, each in enumerate(case.instruments)
    }
    return [
        (
            shared,
            rigs[run.rig],
            instruments.get(run.thermometer),
            instruments.get(run.pressure_gauge),
            run.model_dump_json(exclude=_OF_ONE_READING),
        )
        for run in case.runs
    ]


def _passage(
    case: MeterCalibration, run: MeterRun, reference: Reference | Refusal
) -> Passage | Refusal:
    if isinstance(reference, Refusal):
        return reference
    try:
        line = line_of(case, run, reference.weighed)
    except Refusal as refusal:
        return refusal
    on_site = Row("site", "Installation effects on site", case.installation_effect_rel / 3**0.5)
    rows = [row for row in (*reference.rows, *line.rows, on_site) if row.u_rel]
    return Passage(reference, line, rows, _uncertainty(rows))


def _uncertainty(rows: list[Row]) -> RigUncertainty:
    whole, k = expand(rows)
    systematic, systematic_k = expand(row for row in rows if not row.random)
    return {
        "expanded_rel": whole,
        "k": k,
        "systematic_expanded_rel": systematic,
        "systematic_k": systematic_k,
    }
