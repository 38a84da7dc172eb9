"""Two languages on one page.

A document is written once in each language, and the two are then laid over each other. Whatever
reads the same in both, such as a number or a name, is printed once. The stylesheet sets a
paragraph's two wordings in two columns, and a cell's one below the other.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.utils.safestring import SafeString
from lxml import html

from flowlab.charts import Plot
from reports import languages
from reports.format import Snapshot

_PICTURE = re.compile(r"<svg\b.*?</svg>", re.DOTALL)
_NO_PICTURE = "<svg></svg>"
_LABEL = re.compile(r'<span class="(?:label|stacked)">([^<]*)</span>')
"""In one language a label needs no box of its own, and each box takes time to typeset."""


def markup(document: Snapshot, write: Callable[[], str]) -> SafeString:
    """Return the HTML that `write` gives, in the document's one or two languages."""
    versions = languages.in_each(document, write)
    if len(versions) == 1:
        return SafeString(_LABEL.sub(r"\1", versions[0]))
    # The parser knows no SVG, so the pictures go round it. `chart` has put both languages in them.
    pictures = iter(_PICTURE.findall(versions[0]))
    first, second = (
        html.fragment_fromstring(_PICTURE.sub(_NO_PICTURE, each), create_parent="div")
        for each in versions
    )
    _lay_over(first, second, languages.of(document))
    joined = "".join(html.tostring(part, encoding="unicode") for part in first)
    return SafeString(re.sub(_NO_PICTURE, lambda _place: next(pictures), joined))


def chart(document: Snapshot, draw: Callable[[], Plot]) -> Plot:
    """Return the chart that `draw` gives, with its labels in the document's languages."""
    plots = languages.in_each(document, draw)
    return replace(
        plots[0],
        title=label(plot.title for plot in plots),
        x_label=label(plot.x_label for plot in plots),
        y_label=label(plot.y_label for plot in plots),
        series=[
            replace(same[0], label=label(series.label for series in same))
            for same in zip(*(plot.series for plot in plots), strict=True)
        ],
    )


def label(versions: Iterable[object]) -> str:
    """Join a label's versions with a slash. A unit or a “± U” that they share is written once."""
    first, *others = dict.fromkeys(map(str, versions))
    if not others:
        return first
    shared = re.search(r"( \([^()]*\)|, ± U)$", first)
    if shared and others[0].endswith(shared[0]):
        first = first[: shared.start()]
    return f"{first} / {others[0]}"


def _lay_over(first: Any, second: Any, codes: Sequence[str]) -> None:
    if _own_words(first) == _own_words(second):
        for one, other in zip(first, second, strict=True):
            _lay_over(one, other, codes)
        return
    wordings = [_wrapped(first, "first", codes[0]), _wrapped(second, "second", codes[1])]
    first.extend(wordings)
    first.classes.add("both")


def _own_words(element: Any) -> list[object]:
    """Return what an element holds, without what its children hold."""
    children = [(child.tag, (child.tail or "").split()) for child in element]
    return [(element.text or "").split(), children]


def _wrapped(element: Any, name: str, code: str) -> Any:
    """Move all that an element holds into a new span."""
    span = html.Element("span", {"class": name, "lang": code})
    span.text, element.text = element.text, None
    span.extend(list(element))
    return span
