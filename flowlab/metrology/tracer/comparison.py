"""The injections of one measurement against each other. Each is its entry in the result."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final, Literal, cast

import numpy as np

from flowlab.metrology.core.criteria import Criterion, CriterionRow
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, array
from flowlab.metrology.stats.statistics import grubbs
from flowlab.metrology.tracer.conditions import PULSES_SINGLE, PULSES_SOUND, said
from flowlab.metrology.tracer.figures import InjectionRow, PulseRow, RemarkRow, TransitResult
from flowlab.metrology.tracer.transit import Transit, detectors_of

NO_OUTLIER = Criterion(
    "outlier",
    "ISO 2975-7, 7.9",
    "No injection's flow stands out from the others",
    advisory=True,
    variant="injection",
    failure="Injection {number} may be an outlier, by Grubbs' test at 95 %.",
    remedy="It stays in the mean unless it is voided.",
)
_ROW_LISTS: Final = ("criteria", "findings")
ATYPICAL, MEDIAN_DEPARTURES = 0.1, 6
"""A figure stands apart beyond this share, and beyond so many times the usual departure."""


def remark(kind: str, message: str) -> RemarkRow:
    return {"detector": None, "kind": kind, "message": message}


def transit_of(entry: InjectionRow) -> TransitResult:
    """Return what the records of an injection gave. Its transit time must not be a typed one."""
    return cast(TransitResult, entry["transit"])


def leave_out(entry: InjectionRow, *causes: RemarkRow) -> None:
    """Its doubts become faults too, as they no longer bear on the mean."""
    transit = transit_of(entry)
    faults = [*causes, *transit["doubts"]]
    rows = [said(PULSES_SOUND, each["message"]) for each in faults]
    for key in _ROW_LISTS:
        transit[key] = [row for row in transit[key] if row["key"] != PULSES_SINGLE.key] + rows
    transit["faults"], transit["doubts"], entry["used"] = faults + transit["faults"], [], False


def drop_repeats(records: list[Transit | None], injections: list[InjectionRow]) -> None:
    """The same pulse entered twice would feign a small scatter."""
    seen: list[tuple[int, int, list[float]]] = []
    for given, entry in zip(records, injections, strict=True):
        if not (given and entry["used"]):
            continue
        pairs = zip(detectors_of(given), transit_of(entry)["pulses"], strict=True)
        detector, pulse = next((d, p) for d, p in pairs if p["state"] == "sound")
        record = hash(tuple(detector.signal or ()))
        for number, other, (start, end) in seen:
            if other == record and start <= pulse["centroid_s"] <= end and entry["used"]:
                leave_out(entry, remark("repeated", f"The pulses are those of injection {number}."))
        seen.append((entry["number"], record, pulse["window_s"]))


def doubt_the_atypical(injections: list[InjectionRow]) -> None:
    """However much is injected, and however fast, the section does the same to every pulse."""
    by_pair = defaultdict(list)
    for entry in _recorded(injections):
        pulses = {pulse["name"]: pulse for pulse in transit_of(entry)["pulses"]}
        for pair in transit_of(entry)["pairs"]:
            if pair["usable"]:
                names = pair["upstream"], pair["downstream"]
                by_pair[names].append((transit_of(entry), *(pulses[name] for name in names)))
    for found in by_pair.values():
        transits, ups, downs = zip(*found, strict=True)
        for words, off in _departures(ups, downs) if len(found) >= 3 else ():
            limit = max(ATYPICAL, MEDIAN_DEPARTURES * float(np.median(off)))
            for index in np.flatnonzero(off > limit):
                message = (
                    f"The {words} is {plain(100 * off[index], 2)} % off that in the other "
                    "injections. Look for a second pulse inside one, or for saturation."
                )
                transits[index]["doubts"].append(remark("atypical", message))
                for key in ("criteria", "findings"):
                    transits[index][key].append(said(PULSES_SINGLE, message))


def _departures(
    ups: tuple[PulseRow, ...], downs: tuple[PulseRow, ...]
) -> Iterator[tuple[str, Array]]:
    def both(key: Literal["area_s", "middle_half_s"]) -> list[Array]:
        return [array([pulse[key] for pulse in pulses]) for pulses in (ups, downs)]

    before, after = both("area_s")
    yield "ratio of the pulses' areas", abs(after / before / np.median(after / before) - 1)
    # Dispersion adds to the square of a width.
    before, after = both("middle_half_s")
    usual = np.sqrt(np.maximum(before**2 + np.median(after**2 - before**2), 0.0))
    yield "widening of the pulse", abs(usual / after - 1)


def drop_doubted(injections: list[InjectionRow]) -> None:
    """What most injections show may be the conduit's own shape, so then a person decides."""
    recorded = _recorded(injections)
    doubted = [entry for entry in recorded if transit_of(entry)["doubts"]]
    for entry in doubted if 2 * len(doubted) < len(recorded) else ():
        leave_out(entry)


def outlier(used: list[InjectionRow]) -> list[CriterionRow]:
    """Grubbs' test only flags: a person voids an injection, with a reason."""
    test = grubbs([each["volume_flow_m3_s"] for each in used])
    if not test:
        return []
    return [NO_OUTLIER.judge(not test["outlier_95"], number=used[test["index"]]["number"])]


def _recorded(injections: list[InjectionRow]) -> list[InjectionRow]:
    return [entry for entry in injections if entry["used"] and entry["transit"]]
