"""Text that people enter must read the same on a page, on paper and in XML.

Characters that cannot be seen fall into two groups. Some only hint at line breaks or direction and
come along when text is copied; these are dropped. Others change what a reader sees, or separate
the fields of a barcode; dropping those would be a guess, so they are refused.
"""

import re
import unicodedata
from collections.abc import Callable, Collection
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

_LINE_BREAKS = re.compile("[\u0085\u2028\u2029]")
_REFUSED = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f"  # control characters, but for tab and new line
    "\u202d\u202e"  # overrides, which print letters and digits in reverse order
    "\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]"  # not characters; XML and UTF-8 cannot hold them all
)
_DROPPED = re.compile(
    "[\u00ad\u200b\u2060-\u2065\ufeff"  # hints at line breaks, and invisible operators
    "\u061c\u200e\u200f\u202a-\u202c\u2066-\u206f"  # hints at direction
    "\u034f\u115f\u1160\u17b4\u17b5\u2800\u3164\uffa0"  # fillers that print as nothing
    "\ufff9-\ufffb\U0001bca0-\U0001bca3\U0001d173-\U0001d17a\U000e0000-\U000e007f]"  # markup
)
_JOINERS = re.compile("[\u200c\u200d\u180e]+")
_FIRST_JOINING_SCRIPT = 0x0590
"""Latin, Greek, Cyrillic and Armenian lie below this, and need no joiners."""


def cleaned(text: str, field: str = "") -> str:
    """Return entered text as it is stored, or refuse it in the name of `field`."""
    if text.isascii() and text.isprintable():
        return text
    if found := _REFUSED.search(text):
        raise _refusal(found, field)
    return _without_invisible(text)


def statement(text: str, field: str = "") -> str:
    """Clean a reason or an answer. It comes back empty if there is nothing in it to read."""
    text = cleaned(text, field).strip()
    return text if any(unicodedata.category(c)[0] in "LNPS" for c in text) else ""


def printable(text: str) -> str:
    """Return stored text as it is safe to print. This never fails.

    Flowlab 0.1.0 stored any character. One that is refused today is written out, as in
    `[U+001D]`, so that it neither acts nor vanishes.
    """
    if text.isascii() and text.isprintable():
        return text
    return _without_invisible(_REFUSED.sub(lambda found: f"[{_code(found[0])}]", text))


def all_cleaned(value: Any, field: str = "") -> Any:
    """Apply `cleaned` to every text inside a JSON value."""
    return _mapped(value, lambda text: cleaned(text, field))


def all_printable(value: Any) -> Any:
    """Apply `printable` to every text inside a JSON value, such as a snapshot."""
    return _mapped(value, printable)


def clean_fields_of(record: models.Model, skip: Collection[str] = ()) -> None:
    """Clean the text in a record's fields, but leave alone what is stored and was not changed.

    A record that Flowlab 0.1.0 took can then still be corrected, signed for or withdrawn.
    """
    errors = {}
    for field in record._meta.concrete_fields:
        value = record.__dict__.get(field.attname)
        if field.name in skip or not value or not isinstance(value, str | list | dict):
            continue
        try:
            new = _cleaned_value(value)
            if new != value and not _is_stored(record, field.attname, value):
                setattr(record, field.attname, new)
        except ValidationError as error:
            if not _is_stored(record, field.attname, value):
                errors[field.name] = error.messages
    if errors:
        raise ValidationError(errors)


def _cleaned_value(value: Any) -> Any:
    if not isinstance(value, str):
        return all_cleaned(value)
    if value.isascii():
        return cleaned(value)
    readable = statement(value)
    return value if readable == value.strip() else readable


def _is_stored(record: models.Model, name: str, value: Any) -> bool:
    stored = type(record)._default_manager.filter(pk=record.pk).values_list(name, flat=True)
    return record.pk is not None and stored.first() == value


def _mapped(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, str):
        return change(value)
    if isinstance(value, dict):
        return {_mapped(key, change): _mapped(inner, change) for key, inner in value.items()}
    if isinstance(value, list):
        return [inner if type(inner) is float else _mapped(inner, change) for inner in value]
    return value


def _without_invisible(text: str) -> str:
    text = _DROPPED.sub("", _LINE_BREAKS.sub("\n", text))
    return _JOINERS.sub(_joiner_if_needed, text)


def _joiner_if_needed(found: re.Match[str]) -> str:
    """Persian and Hindi, among others, spell with a joiner after a letter or a vowel sign."""
    before = found.string[found.start() - 1] if found.start() else " "
    joins = ord(before) >= _FIRST_JOINING_SCRIPT and unicodedata.category(before)[0] in "LM"
    is_latin_or_greek = 0x1E00 <= ord(before) <= 0x1FFF
    # Persian also writes one between a number and its suffix.
    after = found.string[found.end() : found.end() + 1]
    before_arabic_letter = bool(after) and unicodedata.bidirectional(after) == "AL"
    needed = (joins and not is_latin_or_greek) or (before.isalnum() and before_arabic_letter)
    return found[0][:2] if needed else ""


def _refusal(found: re.Match[str], field: str) -> ValidationError:
    if found[0] in "\u202d\u202e":
        cause = _("It changes the order in which the text is shown.")
    else:
        cause = _("It cannot be printed, and may come from a barcode or a damaged file.")
    message = _(
        "This text has the invisible character %(code)s at position %(position)d. %(cause)s "
        "Remove it, or type the text again."
    ) % {"code": _code(found[0]), "position": found.start() + 1, "cause": cause}
    return ValidationError({field: message} if field else message)


def _code(character: str) -> str:
    return f"U+{ord(character):04X}"
