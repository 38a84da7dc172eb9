"""Whether a stored result is the one that its method gives."""

import math
from collections.abc import Iterator
from typing import Any

RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-13
"""For figures that are zero but for rounding, which differs between processors."""

PROSE = frozenset(
    {
        "message",
        "label",
        "requirement",
        "group",
        "note",
        "warnings",
        "statement",
        "dominant",
        "broken",
    }
)
"""Keys whose wording may improve without a new version of the methods."""


def differences(stored: Any, computed: Any, path: str = "") -> list[str]:
    """Return each stored figure or verdict that differs from the one computed again."""
    return list(_walk(stored, computed, path))


def count_numbers(value: Any) -> int:
    if isinstance(value, dict | list):
        return sum(map(count_numbers, value.values() if isinstance(value, dict) else value))
    return int(_is_number(value))


def _walk(stored: Any, computed: Any, path: str) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(computed, dict):
        for key, value in stored.items():
            place = f"{path}.{key}".lstrip(".")
            if key not in computed:
                yield f"{place}: stated, but not computed"
            elif not _is_prose(key, value):
                yield from _walk(value, computed[key], place)
    elif isinstance(stored, list) and isinstance(computed, list):
        if len(stored) != len(computed):
            yield f"{path}: {len(stored)} entries stated, {len(computed)} computed"
        for index, pair in enumerate(zip(stored, computed, strict=False)):
            yield from _walk(*pair, f"{path}.{index}")
    elif not _same(stored, computed):
        yield f"{path}: stated {stored!r:.80}, computed {computed!r:.80}"


def _is_prose(key: str, value: Any) -> bool:
    # A plan lists the requirements that limit it in words, where a drift has a single code.
    worded = key in PROSE or (key == "limited_by" and isinstance(value, list))
    return worded and not count_numbers(value)


def _same(stored: Any, computed: Any) -> bool:
    if _is_number(stored) and _is_number(computed):
        return math.isclose(
            stored, computed, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE
        )
    return type(stored) is type(computed) and stored == computed


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
