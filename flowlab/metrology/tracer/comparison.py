"""Comparing the injections of one measurement. These functions change the rows in place."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Final, Literal, cast

import numpy as np

from flowlab.metrology.core.criteria import Criterion, CriterionRow
from flowlab.metrology.core.spec import Array, array
from flowlab.metrology.stats.statistics import grubbs
from flowlab.metrology.tracer.conditions import PULSES_SINGLE, PULSES_SOUND
from flowlab.metrology.tracer.figures import InjectionRow, PulseRow, RemarkRow, TransitResult
from flowlab.metrology.tracer.remarks import Flaw, finding
from flowlab.metrology.tracer.transit import Transit, detectors_of

NO_OUTLIER = Criterion(
    "outlier",
    "ISO 2975-7, 7.9",
    "No injection is an outlier",
    advisory=True,
    variant="injection",
    failure="Injection {number} may be an outlier, by Grubbs' test at 95 %.",
    remedy="It stays in the mean unless it is voided.",
)
_ROW_LISTS: Final = ("criteria", "findings")
ATYPICAL, MEDIAN_DEPARTURES = 0.1, 6
"""A figure is atypical if it is off by this share, and by this many median departures."""


def remark(kind: str, message: str) -> RemarkRow:
    """Return a remark in free text. The engine's own remarks have codes: see `remarks`."""
    return {"detector": None, "kind": kind, "message": message}


def transit_of(entry: InjectionRow) -> TransitResult:
    """Return what the records of an injection gave. Its transit time must not be a typed one."""
    return cast(TransitResult, entry["transit"])


def leave_out(entry: InjectionRow, *causes: RemarkRow) -> None:
    """Take an injection out of the mean. Its doubts become faults, beside the `causes`."""
    transit = transit_of(entry)
    faults = [*causes, *transit["doubts"]]
    rows = [finding(PULSES_SOUND, each) for each in faults]
    for key in _ROW_LISTS:
        transit[key] = [row for row in transit[key] if row["key"] != PULSES_SINGLE.key] + rows
    transit["faults"], transit["doubts"], entry["used"] = faults + transit["faults"], [], False


def drop_repeats(records: list[Transit | None], injections: list[InjectionRow]) -> None:
    """Leave out a pulse that was entered twice, as it would make the scatter look small."""
    seen: list[tuple[int, int, list[float]]] = []
    for given, entry in zip(records, injections, strict=True):
        if not (given and entry["used"]):
            continue
        pairs = zip(detectors_of(given), transit_of(entry)["pulses"], strict=True)
        detector, pulse = next((d, p) for d, p in pairs if p["state"] == "sound")
        record = hash(tuple(detector.signal or ()))
        for number, other, (start, end) in seen:
            if other == record and start <= pulse["centroid_s"] <= end and entry["used"]:
                leave_out(entry, Flaw("repeated", {"other": number}).row())
        seen.append((entry["number"], record, pulse["window_s"]))


def doubt_the_atypical(injections: list[InjectionRow]) -> None:
    """Doubt an injection whose pulse changes between the detectors unlike the others do.

    However much is injected, and however fast, the section does the same to every pulse.
    """
    by_pair = defaultdict(list)
    for entry in _recorded(injections):
        pulses = {pulse["name"]: pulse for pulse in transit_of(entry)["pulses"]}
        for pair in transit_of(entry)["pairs"]:
            if pair["usable"]:
                names = pair["upstream"], pair["downstream"]
                by_pair[names].append((transit_of(entry), *(pulses[name] for name in names)))
    for found in by_pair.values():
        if len(found) < 3:
            continue
        transits, ups, downs = zip(*found, strict=True)
        for code, off in _departures(ups, downs):
            limit = max(ATYPICAL, MEDIAN_DEPARTURES * float(np.median(off)))
            for index in np.flatnonzero(off > limit):
                doubt = Flaw(code, {"share_rel": float(off[index])}).row()
                transits[index]["doubts"].append(doubt)
                for key in _ROW_LISTS:
                    transits[index][key].append(finding(PULSES_SINGLE, doubt))


def _departures(
    ups: tuple[PulseRow, ...], downs: tuple[PulseRow, ...]
) -> Iterator[tuple[str, Array]]:
    """Yield the code of each remark, with every injection's relative departure from the median."""

    def both(key: Literal["area_s", "middle_half_s"]) -> list[Array]:
        return [array([pulse[key] for pulse in pulses]) for pulses in (ups, downs)]

    before, after = both("area_s")
    yield "atypical-area", abs(after / before / np.median(after / before) - 1)
    # Dispersion adds to the square of a width.
    before, after = both("middle_half_s")
    usual = np.sqrt(np.maximum(before**2 + np.median(after**2 - before**2), 0.0))
    yield "atypical-width", abs(usual / after - 1)


def drop_doubted(injections: list[InjectionRow]) -> None:
    """Leave out the doubted injections, if they are fewer than half of the recorded ones.

    What most injections show may be caused by the conduit itself, so then a person decides.
    """
    recorded = _recorded(injections)
    doubted = [entry for entry in recorded if transit_of(entry)["doubts"]]
    if 2 * len(doubted) < len(recorded):
        for entry in doubted:
            leave_out(entry)


def outlier(used: list[InjectionRow]) -> list[CriterionRow]:
    """Flag an outlier by Grubbs' test. Only a person can void an injection, with a reason."""
    test = grubbs([each["volume_flow_m3_s"] for each in used])
    if not test:
        return []
    return [NO_OUTLIER.judge(not test["outlier_95"], number=used[test["index"]]["number"])]


def _recorded(injections: list[InjectionRow]) -> list[InjectionRow]:
    return [entry for entry in injections if entry["used"] and entry["transit"]]
