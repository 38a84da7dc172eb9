"""The contents list of a long document, made from the headings of its sections."""

import re
from dataclasses import dataclass

from django.template.loader import render_to_string
from django.utils.safestring import SafeString

_PLACE = '<nav class="contents"></nav>'
"""A template that wants a contents list puts this before its sections."""
_HEADING = re.compile(r'<h2>(?P<section>.*?)</h2>|<p class="part">(?P<part>.*?)</p>', re.DOTALL)


@dataclass(frozen=True)
class Entry:
    anchor: str
    title: SafeString
    is_part: bool
    """A part, such as one tank of several, holds sections and has no number."""


def added_to(markup: SafeString) -> SafeString:
    """Give each heading an anchor, and list them all. The stylesheet adds the page numbers."""
    before, place, after = markup.partition(_PLACE)
    if not place:
        return markup
    entries: list[Entry] = []

    def anchored(heading: re.Match[str]) -> str:
        # The title is taken from rendered markup, so users' text in it is escaped already.
        title = SafeString(heading["section"] or heading["part"] or "")
        entries.append(Entry(f"section-{len(entries) + 1}", title, heading["part"] is not None))
        return heading[0].replace(">", f' id="{entries[-1].anchor}">', 1)

    sections = _HEADING.sub(anchored, after)
    listed = render_to_string("documents/contents.html", {"entries": entries})
    return SafeString(before + listed + sections)
