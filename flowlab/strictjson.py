"""Reading JSON that people wrote, without losing a value unnoticed."""

import json
from collections import Counter
from typing import Any

MAX_DEPTH = 32


def loads(data: bytes) -> Any:
    """Parse UTF-8, -16 or -32. Every fault is a `ValueError` that says where it is.

    NaN and Infinity come through, so that the field that holds one can be named.
    """
    try:
        value = json.loads(data, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"This is not valid JSON: {error.msg} ({place}).") from None
    except UnicodeDecodeError as error:
        raise ValueError(f"Byte {error.start} is not UTF-8. Save the JSON as UTF-8.") from None
    except RecursionError:
        raise ValueError(f"The JSON is nested more than {MAX_DEPTH} levels deep.") from None
    _check_depth_and_text([value])
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    value = dict(pairs)
    if len(value) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise ValueError(f"The key {key!a:.80} appears twice in one object.")
    return value


def _check_depth_and_text(level: list[Any]) -> None:
    """Refuse deep nesting, and text that a database cannot store."""
    for _ in range(MAX_DEPTH + 1):
        inner: list[Any] = []
        for value in level:
            if isinstance(value, dict):
                inner += [*value, *value.values()]
            elif isinstance(value, list):
                inner += value
            elif isinstance(value, str) and ("\0" in value or not _encodable(value)):
                raise ValueError(f"The text {value!a:.80} holds a NUL or half a surrogate pair.")
        if not inner:
            return
        level = inner
    raise ValueError(f"The JSON is nested more than {MAX_DEPTH} levels deep.")


def _encodable(text: str) -> bool:
    return text.isascii() or not any("\ud800" <= character <= "\udfff" for character in text)
