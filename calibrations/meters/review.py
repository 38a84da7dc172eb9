"""A calibration's findings in words: those that its signer must answer, and the others.

The lab's pages add what to do about each. A customer's certificate never does.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.meters.display import Shown
from calibrations.meters.finding_text import finding_text, record_name
from calibrations.meters.models.calibrations import Stage
from flowlab.metrology.core.criteria import ADVICE, CriterionRow
from flowlab.metrology.meters.figures import ReviewItem
from flowlab.metrology.meters.review import TOPICS

HEADINGS = {
    "unassessed-points": gettext_lazy("Points that are not assessed"),
    "missing-runs": gettext_lazy("Missing runs"),
    "suspect-readings": gettext_lazy("Suspect readings"),
    "outside-range": gettext_lazy("Outside the verified range"),
    "uncertainty-against-limit": gettext_lazy("Uncertainty compared with the limit"),
    "incomplete-uncertainty": gettext_lazy("Missing parts of the uncertainty"),
}


@dataclass(frozen=True)
class Topic:
    key: str
    heading: str
    lines: list[str]


@dataclass(frozen=True)
class _Placed:
    """A finding about a run, about a point, or about a whole stage."""

    finding: CriterionRow
    stage: str
    point: str = ""
    run: int | None = None


def summary(shown: Shown, *, with_remedy: bool) -> list[Topic]:
    """Return what the signer must answer, by topic."""
    asked = [item for item in shown.result.get("review", []) if not _is_remark(item)]
    topics = []
    for key, heading in HEADINGS.items():
        own = [_placed(shown, item) for item in asked if item["topic"] == key]
        if own:
            lines = [text for _row, text in _together(shown, own, with_remedy)]
            topics.append(Topic(key, str(heading), lines))
    return topics


def remarks(shown: Shown, *, with_remedy: bool) -> list[str]:
    """Return what the first page says of the result, although it needs no answer."""
    own = [_placed(shown, item) for item in shown.result.get("review", []) if _is_remark(item)]
    return [text for _row, text in _together(shown, own, with_remedy)]


def _is_remark(item: ReviewItem) -> bool:
    """A single run, or a pressure that nobody measured, is ordinary work and breaks no rule.

    Errors of one sign are the reason for a verdict, and no fault of the work.
    """
    if item["topic"] == "same-sign":
        return True
    return item["topic"] == "incomplete-uncertainty" and item["finding"]["verdict"] == ADVICE


def other_findings(shown: Shown, *, for_the_lab: bool) -> list[CriterionRow]:
    """Return the findings that have no topic, each once. Advice on the rig is for the lab alone."""
    placed = []
    for place, run in enumerate(shown.runs):
        of_rig = [row for row in run["rig_findings"] if for_the_lab or row["verdict"] != ADVICE]
        if shown.is_version_1:
            of_rig = run["rig_findings"]  # Its signed PDF lists them all.
        if not run["excluded"]:
            placed += [_Placed(row, run["stage"], run=place) for row in of_rig + run["findings"]]
    for stage in shown.result["stages"]:
        for point in stage["points"]:
            name = shown.planned_text(point["planned_m3_s"], point.get("direction", ""))
            placed += [_Placed(row, stage["stage"], name) for row in point["findings"]]
    if not shown.is_version_1:
        placed = [each for each in placed if each.finding["key"] not in TOPICS]
    return [
        {**row, "code": "", "clause": _(row["clause"]), "message": text}
        for row, text in _together(shown, placed, for_the_lab)
    ]


def _placed(shown: Shown, item: ReviewItem) -> _Placed:
    flow = item["planned_m3_s"]
    point = shown.planned_text(flow, item["direction"]) if flow else ""
    return _Placed(item["finding"], item["stage"], point, item["run"])


def _together(
    shown: Shown, placed: Iterable[_Placed], with_remedy: bool
) -> Iterator[tuple[CriterionRow, str]]:
    """Yield the worst of each set of like findings, and a sentence that names all their places."""
    alike: dict[tuple[object, ...], list[_Placed]] = defaultdict(list)
    for each in placed:
        row = each.finding
        # Findings of methods version 1 have no parameters, so only their words tell them apart.
        details = row.get("parameters", row["message"] if row["value"] is None else "")
        code = row.get("code", row["key"])
        alike[code, row["verdict"], row["relation"], str(details), each.run is None].append(each)
    for group in alike.values():
        worst, where = max(group, key=_distance_from_limit), _places(shown, group)
        text = finding_text(worst.finding, shown.flow_unit, with_remedy=with_remedy)
        if len({each.finding["value"] for each in group}) > 1:
            names = {"places": where, "worst": _place(shown, worst)}
            where = _("%(places)s; worst case %(worst)s") % names
        yield worst.finding, f"{where}: {text}"


def _distance_from_limit(each: _Placed) -> float:
    return abs((each.finding["value"] or 0.0) - (each.finding["limit"] or 0.0))


def _place(shown: Shown, each: _Placed) -> str:
    if each.run is not None:
        return record_name(shown.runs[each.run]["name"])
    if not each.point:
        return str(Stage(each.stage).label)
    if len(shown.result["stages"]) == 1:
        return each.point
    return (_("%s as left") if each.stage == "as-left" else _("%s as found")) % each.point


def _points(shown: Shown, group: list[_Placed]) -> str:
    """Name each stage once, after its points."""
    by_stage: dict[str, dict[str, None]] = defaultdict(dict)
    for each in group:
        by_stage[each.stage][each.point] = None
    return "; ".join(
        _place(shown, _Placed(group[0].finding, stage, ", ".join(points)))
        for stage, points in by_stage.items()
    )


def _places(shown: Shown, group: list[_Placed]) -> str:
    runs = sorted({each.run for each in group if each.run is not None})
    if not runs:
        return _points(shown, group)
    if len(runs) > 1 and len(runs) == sum(not run["excluded"] for run in shown.runs):
        return _("All runs")
    names = []
    for _offset, pairs in groupby(enumerate(runs), key=lambda pair: pair[1] - pair[0]):
        in_a_row = [record_name(shown.runs[place]["name"]) for _rank, place in pairs]
        ends = {"first": in_a_row[0], "last": in_a_row[-1]}
        names += [_("%(first)s to %(last)s") % ends] if len(in_a_row) > 2 else in_a_row
    return ", ".join(names)
