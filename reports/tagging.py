"""The last touches that a tagged PDF/A file needs after WeasyPrint has laid it out."""

import re
from collections.abc import Iterator
from typing import Any

_SVG = "{http://www.w3.org/2000/svg}"


def describe_figures(page: Any) -> None:
    """Give each chart of a parsed HTML page its text. WeasyPrint reads that from a `title`."""
    for svg in page.iter(f"{_SVG}svg"):
        if svg.find(f"{_SVG}title") is None and (label := svg.get("aria-label")):
            title = svg.makeelement(f"{_SVG}title", {})
            title.text = label
            svg.append(title)


def finish(document: Any, pdf: Any) -> None:
    _order_headings(pdf)
    if "AF" in pdf.catalog:
        # WeasyPrint lists each attachment twice.
        pdf.catalog["AF"][:] = dict.fromkeys(pdf.catalog["AF"])


def _order_headings(pdf: Any) -> None:
    """Number the headings so that no level is skipped, which a screen reader relies on.

    A template chooses a heading by its size, and a table's heading is the same in every place.
    """
    above: list[int] = []
    for heading in _headings(pdf, _object(pdf, pdf.catalog["StructTreeRoot"]), inside=False):
        level = int(heading["S"][2:])
        above = [*(other for other in above if other < level), level]
        heading["S"] = f"/H{len(above)}"


def _headings(pdf: Any, parent: Any, inside: bool) -> Iterator[Any]:
    for child in parent.get("K", ()):
        if isinstance(child, int):
            continue
        element = _object(pdf, child)
        is_heading = bool(re.fullmatch(r"/H\d", element.get("S", "")))
        if is_heading and inside:
            # A box that the layout made within a heading is no heading of its own.
            element["S"] = "/NonStruct"
        elif is_heading:
            yield element
        yield from _headings(pdf, element, inside or is_heading)


def _object(pdf: Any, reference: bytes) -> Any:
    return pdf.objects[int(reference.split()[0])]
