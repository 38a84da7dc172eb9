"""A document's verdict and main results as lines of text, to compare with its printed pages."""

from collections.abc import Iterator, Sequence

from calibrations.meters import display
from flowlab.formatting import formats
from flowlab.metrology.meters.figures import PointResult
from flowlab.web.sheets import Display, Figure
from reports import documents
from reports.certificates import short, wording
from reports.certificates.view import shown
from reports.conventions import as_printed
from reports.format import Snapshot


def lines(document: Snapshot) -> list[str]:
    """Return them from the snapshot alone, rounded by the code that rounds for the PDF."""
    kind = documents.by_slug()[document["kind"]]
    results = _of_certificate if kind.slug == "certificate" else _of_headline
    with as_printed(document):
        verdict = kind.conclusion(document).replace("-", " ") or "none is stated"
        found = [f"Verdict: {verdict}", *results(document)]
    return [line.replace("\xa0", " ").replace(formats.THIN_SPACE, " ") for line in found]


def _of_certificate(document: Snapshot) -> Iterator[str]:
    view = shown(document)
    figures = (
        _short_figures if document.get("style", {}).get("layout") == "short" else _full_figures
    )
    for stage in view.result["stages"]:
        yield f"{display.stage_name(stage)}:"
        for point in stage["points"]:
            parts = figures(view, point)
            if point["verdict"]:
                parts.append(point["verdict"].replace("-", " "))
            yield f"  {view.point_name(point)}: {', '.join(parts)}"
    yield from wording.zero_tests(document)


def _full_figures(view: display.Shown, point: PointResult) -> list[str]:
    stated, parts = view.stated(point), []
    if stated.k_factor:
        parts.append(f"K-factor {formats.decimal(stated.k_factor.shown)} {view.unit}")
    if stated.error:
        parts.append(f"error {formats.decimal(stated.error.shown)} %")
    return [*parts, f"U_CM {formats.decimal(stated.mean.expanded.shown)} %"]


def _short_figures(view: display.Shown, point: PointResult) -> list[str]:
    """Return the point's row of the printed table. Its flow is in the point's name."""
    names = {"K-factor": "K-factor", "U": "U"}
    return [
        f"{names.get(col.label, col.label.lower())} {col.value(point)} {col.unit}".strip()
        for col in short.columns_of(view)[1:]
    ]


def headline_figures(document: Snapshot) -> dict[str, Sequence[Figure]]:
    """Return the figures on the first page of a report or budget, under each tank's name if any."""
    context = documents.by_slug()[document["kind"]].context(document)
    if "tanks" in context:
        return {tank["label"]: _figures(tank.get("headline")) for tank in context["tanks"]}
    return {"": [*_figures(context.get("headline")), *_figures(context.get("meter"))]}


def _figures(group: Display | None) -> Sequence[Figure]:
    return group.figures if group else []


def _of_headline(document: Snapshot) -> Iterator[str]:
    for tank, figures in headline_figures(document).items():
        if tank:
            yield f"{tank}:"
        if tank and not figures:
            yield "  The uncertainty was not assessed."
        yield from (f"  {figure.label}: {figure.text}" for figure in figures)
