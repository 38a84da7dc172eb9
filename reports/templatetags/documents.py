"""Text in a document: Flowlab's sentences in its language, and users' text in any script."""

import unicodedata

from django import template
from django.utils.html import escape, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext

register = template.Library()
_RIGHT_TO_LEFT = ("R", "AL")


@register.simple_tag
def say(sentence: str, **values: object) -> SafeString:
    """Translate a sentence. Unlike `translate`, this escapes it, as a lab may have reworded it."""
    words = gettext(sentence)
    return escape(words % values if values else words)


@register.simple_tag
def page_of_pages() -> SafeString:
    """The stylesheet puts the two numbers in."""
    places = {"page": '<span class="page"></span>', "pages": '<span class="pages"></span>'}
    return SafeString(escape(gettext("Page %(page)s of %(pages)s")) % places)


@register.filter
def isolated(text: str) -> str:
    """Keeps a right-to-left name from drawing the numbers and marks beside it into its order."""
    mixed = any(unicodedata.bidirectional(character) in _RIGHT_TO_LEFT for character in text)
    return f"\u2068{text}\u2069" if mixed else text


@register.filter
def lines(text: str) -> SafeString:
    """Each line as a paragraph in its own direction. The typesetter lacks dir="auto"."""
    rows = ((_direction(line), line) for line in text.splitlines())
    return format_html_join("", '<p class="line" dir="{}">{}</p>', rows)


def _direction(line: str) -> str:
    classes = map(unicodedata.bidirectional, line)
    first = next((each for each in classes if each in ("L", *_RIGHT_TO_LEFT)), "L")
    return "ltr" if first == "L" else "rtl"
