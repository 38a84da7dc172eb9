"""Printing a certificate in another language, or in two.

The code writes English through Django's `gettext`. Each TOML file here gives those sentences in
the other languages. A language model wrote the translations, and a lab may replace any of them.
Django's own catalogues are not used, because they would translate half of every page as well.
"""

import tomllib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import TypeVar

from django.utils.translation import trans_real

from flowlab.formatting.locale import DOCUMENT_LANGUAGE
from reports.conventions import as_printed
from reports.format import Snapshot

T = TypeVar("T")


@cache
def catalogue() -> dict[str, dict[str, str]]:
    """Return each English sentence with its translations, by the language's code."""
    sentences: dict[str, dict[str, str]] = {}
    for file in sorted(files(__name__).iterdir(), key=lambda each: each.name):
        if file.name.endswith(".toml"):
            sentences |= _read(file.name)
    return sentences


def is_of_emails(sentence: str) -> bool:
    return sentence in _read("emails.toml")


@cache
def _read(name: str) -> dict[str, dict[str, str]]:
    return tomllib.loads((files(__name__) / name).read_text("utf-8"))


class _Translator:
    """What Django's `gettext` asks for a sentence while a certificate is written."""

    def __init__(self, code: str, own: Mapping[str, str]):
        self.code, self.own = code, own

    def gettext(self, sentence: str) -> str:
        """A sentence that lacks a translation is printed in English, and never left out."""
        return self.own.get(sentence) or catalogue().get(sentence, {}).get(self.code, sentence)

    def ngettext(self, singular: str, plural: str, count: int) -> str:
        return self.gettext(singular if count == 1 else plural)

    def to_language(self) -> str:
        """Django must go on writing dates as it does for every document."""
        return DOCUMENT_LANGUAGE


# Django has no public way to activate translations that do not come from its own folders.
_ACTIVE = trans_real._active  # type: ignore[attr-defined]


@contextmanager
def speaking(code: str, own: Mapping[str, str] | None = None) -> Iterator[None]:
    """Let `gettext` answer in a certificate's language. `own` has the lab's own wording."""
    before = getattr(_ACTIVE, "value", None)
    _ACTIVE.value = _Translator(code, own or {})
    try:
        yield
    finally:
        if before is None:
            del _ACTIVE.value
        else:
            _ACTIVE.value = before


def spoken() -> str:
    """Return the code of the language that is being written."""
    active = getattr(_ACTIVE, "value", None)
    return active.code if isinstance(active, _Translator) else DOCUMENT_LANGUAGE


def of(document: Snapshot) -> list[str]:
    """Return the one or two languages in which a document is printed."""
    return document.get("style", {}).get("languages", [DOCUMENT_LANGUAGE])


def in_each(document: Snapshot, write: Callable[[], T]) -> list[T]:
    """Call `write` in each language of a document, with its units and its decimal mark."""
    style, written = document.get("style", {}), []
    for code in of(document):
        own = style.get("own_wording", {}).get(code)
        numbers = as_printed(document, style.get("decimal_mark", "."))
        # Leaving `as_printed` activates plain English, so the outer `speaking` undoes that.
        with speaking(code), numbers, speaking(code, own):
            written.append(write())
    return written


def within_sentence(heading: str) -> str:
    """Return a heading as it stands after a colon. German keeps the capitals of its nouns."""
    return heading if spoken() == "de" else heading[0].lower() + heading[1:]
