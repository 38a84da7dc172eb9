"""A document's verdict and main results as lines of text, to compare with its printed pages."""

from collections.abc import Iterator

from calibrations.meters import display
from flowlab.formatting import formats
from flowlab.formatting.locale import for_documents
from flowlab.metrology.meters.figures import PointResult
from flowlab.web.sheets import Display
from reports import documents
from reports.certificates import short, wording
from reports.format import Snapshot


def lines(document: Snapshot) -> list[str]:
    """Return them from the snapshot alone, rounded by the code that rounds for the PDF."""
    kind = documents.by_slug()[document["kind"]]
    results = {"certificate": _of_certificate, "verification": _of_verification}
    with for_documents(document["lab"]["time_zone"]):
        verdict = kind.conclusion(document).replace("-", " ") or "none is stated"
        found = [f"Verdict: {verdict}", *results.get(kind.slug, _of_headline)(document)]
    return [line.replace("\xa0", " ").replace(formats.THIN_SPACE, " ") for line in found]


def _of_certificate(document: Snapshot) -> Iterator[str]:
    view = wording.shown(document)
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


def _of_verification(document: Snapshot) -> Iterator[str]:
    for tank in documents.by_slug()[document["kind"]].context(document)["tanks"]:
        yield f"{tank['label']}:"
        yield from _figures(tank.get("headline")) or ["  The uncertainty was not assessed."]


def _of_headline(document: Snapshot) -> Iterator[str]:
    context = documents.by_slug()[document["kind"]].context(document)
    for name in ("headline", "meter"):
        yield from _figures(context.get(name))


def _figures(shown: Display | None) -> list[str]:
    return [f"  {figure.label}: {figure.text}" for figure in shown.figures] if shown else []
