"""How a document's main results differ between two snapshots, as they would be printed."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from django.utils.translation import gettext as _

from calibrations.meters.display import stage_name
from flowlab.formatting import formats
from reports import documents, main_results
from reports.certificates import short
from reports.certificates.view import shown
from reports.format import Snapshot

_Result = tuple[Hashable, str, str]
"""What matches a result in the two snapshots, its name, and its value as text."""


@dataclass(frozen=True)
class ResultChange:
    name: str
    old: str
    new: str


def moved(draft: Snapshot, present: Snapshot) -> list[ResultChange]:
    before, after = (
        {key: (name, text) for key, name, text in _results(each)} for each in (draft, present)
    )
    absent, changes = ("", formats.ABSENT), []
    for key, (name, _text) in (before | after).items():
        old, new = before.get(key, absent)[1], after.get(key, absent)[1]
        if old != new:
            changes.append(ResultChange(name, old, new))
    return changes


def _results(document: Snapshot) -> Iterator[_Result]:
    conclusion = documents.by_slug()[document["kind"]].conclusion(document)
    yield "verdict", _("Verdict"), _verdict(conclusion)
    if document["kind"] == "certificate":
        yield from _of_points(document)
        return
    for tank, figures in main_results.headline_figures(document).items():
        for figure in figures:
            name = f"{tank}: {figure.label}" if tank else str(figure.label)
            yield name, name, figure.text


def _of_points(document: Snapshot) -> Iterator[_Result]:
    """Points are matched by their planned flow, since a correction can move the measured one."""
    view, seen = shown(document), Counter[str]()
    is_short = document.get("style", {}).get("layout") == "short"
    of = short.one_uncertainty(view) if is_short else "mean"
    for stage in view.result["stages"]:
        for point in stage["points"]:
            planned = view.planned_text(point["planned_m3_s"], point.get("direction", ""))
            place, stated = f"{stage_name(stage)}, {planned}", view.stated(point, of)
            seen[place] += 1
            figures = {
                _("flow"): (stated.volume_flow, view.flow_unit),
                _("error"): (stated.error, "%"),
                _("K-factor"): (stated.k_factor, view.unit),
                _("uncertainty U"): (stated.uncertainty(of).expanded, "%"),
            }
            texts = {
                label: formats.with_unit(formats.decimal(figure.shown), unit)
                for label, (figure, unit) in figures.items()
                if figure
            }
            texts |= {
                _("number of runs"): str(point["n"]),
                _("verdict"): _verdict(point["verdict"]),
            }
            for label, text in texts.items():
                yield (place, seen[place], label), f"{place}: {label}", text


def _verdict(verdict: str | None) -> str:
    return _(verdict.replace("-", " ")) if verdict else formats.ABSENT
