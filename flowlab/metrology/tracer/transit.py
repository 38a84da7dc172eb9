"""The transit time of one injection, from its detectors' records (5.5, 5.7)."""

import math
from itertools import product
from typing import Annotated, Literal, get_args

import numpy as np
from pydantic import Field

from flowlab.metrology.core.criteria import RELATIVE, assessed
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.sentences import Parameters
from flowlab.metrology.core.spec import NonNegative, Positive, Spec, array
from flowlab.metrology.tracer import conditions
from flowlab.metrology.tracer.background import Known
from flowlab.metrology.tracer.defects import SHOULDER, Pulse, Settings
from flowlab.metrology.tracer.figures import PairRow, PulseRow, RemarkRow, TransitResult
from flowlab.metrology.tracer.points import POINTS
from flowlab.metrology.tracer.pulse import measure
from flowlab.metrology.tracer.remarks import Flaw, finding
from flowlab.metrology.tracer.shape import believed
from flowlab.metrology.tracer.trace import survey

FEWEST_READINGS, MOST_READINGS = 7, 200_000
TOLERATED_LOSS = 0.005
"""A pulse is unfit if the part that it lacks would move the transit time by more than this."""
MATTERS = 0.003
"""A second part of a pulse is named if it moves the transit time by more than this."""
OPEN_EDGE = {"cut-off": 0.05, "overlapping": 0.02, "window": 0.05}
"""A pulse is also unfit if its window ends at more than this share of its height."""
Time = Literal["centroid_s", "mid_area_s", "part_height_s", "peak_s"]
TIMES: dict[str, Time] = dict(zip(POINTS, get_args(Time), strict=True))
"""For each characteristic point, the key of its time."""
SECTIONS = ("upstream", "downstream")

Readings = Annotated[list[float], Field(min_length=FEWEST_READINGS, max_length=MOST_READINGS)]
Span = Annotated[list[float], Field(min_length=2, max_length=2)]
PartHeight = Annotated[float, Field(ge=0.33, le=0.67)]

PAIRS_AGREE = conditions.InjectionCriterion(
    "pairs-agree",
    "ISO 2975-7, 5.5",
    "The range of the detector pairs' transit times",
    "at most",
    0.01,
    RELATIVE,
    advisory=True,
    remedy="Check the mixing and the detectors.",
)
NOISE = conditions.InjectionCriterion(
    "noise",
    "ISO 2975-7, 7.4",
    "The effect of noise on the centroids' transit time (95 %)",
    "at most",
    0.003,
    RELATIVE,
    advisory=True,
    remedy="Inject more tracer.",
)


class Detector(Spec):
    """One detector. Without its own `time_s` or `signal`, it takes the injection's."""

    section: Literal["upstream", "downstream"]
    name: str | None = None
    time_s: Readings | None = None
    signal: Readings | None = None
    delay_s: NonNegative = 0.0
    """The time that the water takes from the cross-section to the flow cell."""
    window_s: Span | None = None
    background: float | None = None
    saturation: float | None = None


class Transit(Spec):
    """Give `upstream` and `downstream`, or one `signal` with both pulses, or `detectors`."""

    time_s: Readings | None = None
    upstream: Readings | None = None
    downstream: Readings | None = None
    downstream_time_s: Readings | None = None
    signal: Readings | None = None
    upstream_delay_s: NonNegative | None = None
    downstream_delay_s: NonNegative | None = None
    upstream_window_s: Span | None = None
    downstream_window_s: Span | None = None
    detectors: Annotated[list[Detector], Field(min_length=2, max_length=16)] | None = None
    background_until_s: float | None = None
    half_life_s: Positive | None = None
    part_height_rel: PartHeight = 0.5


def tracer_transit(spec: Transit) -> TransitResult:
    """Return the transit time by each characteristic point (ISO 2975-7, 5.7).

        t = (t_2 - d_2) - (t_1 - d_1)        p = 2 t / (T_1 + T_2)

    t_1 and t_2 are the point's times at the upstream and the downstream detector, d their delays,
    and T the times in which 99.7 % of each pulse passes, all in s. p is the pulse separation.
    Without a sound pair of pulses, the case is refused. These two pulses are 40 s apart:

    >>> time = np.arange(120.0)
    >>> up, down = (np.exp(-(((time - centre) / 5) ** 2)).tolist() for centre in (30, 70))
    >>> result = tracer_transit(Transit(time_s=time.tolist(), upstream=up, downstream=down))
    >>> round(result["centroid_s"], 2)
    40.0
    """
    result = analyse(spec)
    if not result["usable"]:
        raise Refusal(" ".join(fault["message"] for fault in result["faults"]))
    return result


def analyse(spec: Transit) -> TransitResult:
    """Do what `tracer_transit` does, but describe unfit pulses where it would refuse them."""
    detectors = detectors_of(spec)
    pulses = _measure_pulses(spec, detectors)
    ups, downs = ([i for i, d in enumerate(detectors) if d.section == s] for s in SECTIONS)
    pairing = list(zip(ups, downs, strict=True) if len(ups) == len(downs) else product(ups, downs))
    for up, down in pairing:
        _judge_pair(detectors, pulses, up, down)
    pairs = [_pair_row(detectors, pulses, up, down) for up, down in pairing]
    sound = [pair for pair in pairs if pair["usable"]]
    times = [pair["centroid_s"] for pair in sound]
    pair_range = float(np.ptp(times) / np.mean(times)) if len(times) > 1 else None
    separation = _mean([pair["separation"] for pair in sound])
    centroid_std = _mean([pair["centroid_std_s"] for pair in sound])
    one_channel = any(_shares_channel(detectors, detector) for detector in detectors)
    counted = {i for ends, pair in zip(pairing, pairs, strict=True) if pair["usable"] for i in ends}
    for index, pulse in enumerate(pulses):
        if index not in counted:
            pulse.notes, pulse.doubts = pulse.notes + pulse.doubts, []
    faults = _remark_rows(detectors, [pulse.faults for pulse in pulses])
    doubts = _remark_rows(detectors, [pulse.doubts for pulse in pulses])
    notes = _remark_rows(detectors, [pulse.notes for pulse in pulses])
    rows = [finding(conditions.PULSES_SOUND, each) for each in faults]
    rows += [finding(conditions.PULSES_SINGLE, each) for each in doubts]
    rows += [finding(conditions.PULSES_CLEAN, each) for each in notes]
    if sound:
        rows.append(conditions.separation(separation, one_channel))
        rows.append(NOISE.judge(2 * (centroid_std or 0.0) / float(np.mean(times))))
    if len(times) > 1:
        rows.append(PAIRS_AGREE.judge(pair_range))
    described: list[PulseRow] = [
        {
            "name": detector.name,
            "section": detector.section,
            "delay_s": detector.delay_s,
            **pulse.values,
            "background_given": detector.background,
            "state": pulse.faults[0].kind if pulse.faults else "sound",
        }
        for detector, pulse in zip(detectors, pulses, strict=True)
    ]
    return {
        "centroid_s": _mean(times),
        "mid_area_s": _mean([pair["mid_area_s"] for pair in sound]),
        "part_height_s": _mean([pair["part_height_s"] for pair in sound]),
        "peak_s": _mean([pair["peak_s"] for pair in sound]),
        "separation": separation,
        "centroid_std_s": centroid_std,
        "pair_range_rel": pair_range,
        **assessed(rows),
        "usable": bool(sound),
        "one_channel": one_channel,
        "pairs": pairs,
        "pulses": described,
        "faults": faults,
        "doubts": doubts,
    }


def _mean(values: list[float]) -> float | None:
    return float(np.mean(values)) if values else None


def detectors_of(spec: Transit) -> list[Detector]:
    """Return the detectors, each with its name, times and signal, however they were given."""
    short = [key for key, value in spec if key.startswith(SECTIONS) and value is not None]
    if spec.detectors and short:
        raise Refusal(f"Give {short[0]} or detectors, not both.", short[0])
    if spec.signal and (spec.upstream or spec.downstream):
        raise Refusal("Give one signal, or upstream and downstream, not both.", "signal")
    given = spec.detectors or [
        Detector.model_construct(
            section=section,
            time_s=spec.downstream_time_s if section == "downstream" else None,
            signal=getattr(spec, section),
            delay_s=getattr(spec, f"{section}_delay_s") or 0.0,
            window_s=getattr(spec, f"{section}_window_s"),
        )
        for section in ("upstream", "downstream")
    ]
    sections, detectors = [detector.section for detector in given], []
    if len(set(sections)) < 2:
        raise Refusal("Each of the two cross-sections needs a detector.", "detectors")
    for index, each in enumerate(given):
        number = sections[: index + 1].count(each.section)
        name = each.section + (f" {number}" if sections.count(each.section) > 1 else "")
        own = {
            "name": each.name or name,
            "time_s": each.time_s or spec.time_s,
            "signal": each.signal or spec.signal,
        }
        detectors.append(each.model_copy(update=own))
        _check_record(detectors[-1], spec.background_until_s)
    if len({detector.name for detector in detectors}) < len(detectors):
        raise Refusal("Two detectors have the same name. Give each its own name.", "detectors")
    return detectors


def _check_record(detector: Detector, until: float | None) -> None:
    name, time, signal = detector.name, detector.time_s, detector.signal
    if not time or not signal:
        raise Refusal(f"The {name} record has no {'readings' if time else 'time_s'}.")
    if len(time) != len(signal):
        raise Refusal(f"The {name} record has {len(signal)} readings for {len(time)} times.")
    if max(abs(array(time)).max(), abs(array(signal)).max()) > 1e30:
        raise Refusal(f"The {name} record holds a number that is too large to be a reading.")
    if (back := np.flatnonzero(np.diff(time) <= 0)).size:
        i = int(back[0])
        raise Refusal(
            f"The times of the {name} record must rise, but reading {i + 2} is at "
            f"{plain(time[i + 1])} s, after one at {plain(time[i])} s."
        )
    if detector.window_s and detector.window_s[0] >= detector.window_s[1]:
        raise Refusal(f"The window of the {name} record must end after it starts.")
    if until is not None and until < time[0] and detector.section == "upstream":
        raise Refusal(
            f"The background is set to end at {plain(until)} s, but the {name} record only "
            "starts at "
            f"{plain(time[0])} s.",
            "background_until_s",
        )


def _shares_channel(detectors: list[Detector], own: Detector) -> bool:
    """Return whether a detector of the other cross-section writes on the same channel."""
    return any(
        other.section != own.section and (other.signal, other.time_s) == (own.signal, own.time_s)
        for other in detectors
    )


def _measure_pulses(spec: Transit, detectors: list[Detector]) -> list[Pulse]:
    pulses = []
    for each in detectors:
        trace = survey(array(each.time_s), array(each.signal))
        settings = Settings(
            Known(spec.background_until_s, each.background),
            (each.window_s[0], each.window_s[1]) if each.window_s else None,
            each.saturation,
            spec.half_life_s,
            spec.part_height_rel,
        )
        place = SECTIONS.index(each.section) if _shares_channel(detectors, each) else None
        pulses.append(measure(trace, settings, place))
    return pulses


def _time_between(
    detectors: list[Detector], pulses: list[Pulse], up: int, down: int, key: Time
) -> float:
    first, second = (pulses[i].values[key] - detectors[i].delay_s for i in (up, down))
    return float(second - first)


def _judge_pair(detectors: list[Detector], pulses: list[Pulse], up: int, down: int) -> None:
    """Add the remarks that need both pulses, as they depend on the transit time."""
    found = pulses[up].values and pulses[down].values
    transit = _time_between(detectors, pulses, up, down, "centroid_s") if found else 0.0
    for pulse in (pulses[up], pulses[down]):
        for edge in pulse.edges:
            where: Parameters = {"time_s": edge.time_s, "level_rel": _rough(edge.level)}
            loss = edge.shift_s / transit if transit > 0 else 0.0
            if edge.level > OPEN_EDGE[edge.cause] or (
                loss > TOLERATED_LOSS and edge.cause != "window"
            ):
                pulse.faults.insert(0, Flaw(edge.cause, where))
            elif loss > TOLERATED_LOSS / 10:
                where["shift_rel"] = _rough(loss, 1)
                pulse.notes.append(Flaw(f"{edge.cause}-slightly", where))
        pulse.edges = []
    if not found or pulses[up].faults or pulses[down].faults:
        return
    _judge_shapes(pulses[up], pulses[down], transit)
    unsure = 3 * math.hypot(*(pulses[i].values["centroid_std_s"] for i in (up, down)))
    if min(_time_between(detectors, pulses, up, down, TIMES[p]) for p in POINTS[:3]) <= unsure:
        pulses[down].faults.append(Flaw("order", {"other": str(detectors[up].name)}))


def _rough(estimate: float, digits: int = 2) -> float:
    """Round a fitted figure, whose last digits may differ on another processor."""
    return float(f"{estimate:.{digits}g}")


def _judge_shapes(up: Pulse, down: Pulse, transit: float) -> None:
    """Doubt misshapen pulses. A second part that both detectors see alike does no harm."""
    first, second = (pulse.misfit.shift_s if pulse.misfit else 0.0 for pulse in (up, down))
    if SHOULDER in up.doubts and SHOULDER in down.doubts:
        for pulse in (up, down):
            pulse.doubts.remove(SHOULDER)
            pulse.notes.append(SHOULDER)
    for pulse, found in zip((up, down), believed(up.misfit, down.misfit), strict=True):
        if not found or transit <= 0:
            continue
        share, shift = _rough(found.share), _rough(abs(found.shift_s) / transit)
        if found.kind == "levelled":
            doubt = Flaw("low-top", {"share_rel": share})
        elif min(abs(second - first), abs(found.shift_s)) > MATTERS * transit:
            doubt = Flaw("two-parts", {"share_rel": share, "shift_rel": shift})
        else:
            continue
        pulse.notes, pulse.doubts = [each for each in pulse.notes if each != SHOULDER], [doubt]


def _pair_row(detectors: list[Detector], pulses: list[Pulse], up: int, down: int) -> PairRow:
    usable = not (pulses[up].faults or pulses[down].faults)
    pair = PairRow(upstream=detectors[up].name, downstream=detectors[down].name, usable=usable)
    if usable:
        ends = pulses[up].values, pulses[down].values
        for key in TIMES.values():
            pair[key] = _time_between(detectors, pulses, up, down, key)
        pair["centroid_std_s"] = math.hypot(*(end["centroid_std_s"] for end in ends))
        pair["separation"] = 2 * pair["centroid_s"] / sum(end["passage_s"] for end in ends)
    return pair


def _remark_rows(detectors: list[Detector], remarks: list[list[Flaw]]) -> list[RemarkRow]:
    pairs = zip(detectors, remarks, strict=True)
    return [remark.row(detector.name) for detector, own in pairs for remark in own]
