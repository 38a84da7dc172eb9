"""What an audit says of a row that is not as it should be."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.utils.text import capfirst

from flowlab.history.entries import leaves

MOST_CELLS = 5


@dataclass(frozen=True)
class Finding:
    record: str
    problem: str
    document: str = ""
    """The number of the signed document that shows it, if one does."""

    def __str__(self) -> str:
        return ": ".join(filter(None, [self.document, self.record, self.problem]))


def name_of(model: Any, pk: int) -> str:
    return f"{capfirst(model._meta.verbose_name)} {pk}"


def changes(field: str, was: Any, now: Any) -> Iterator[str]:
    """Say how a field has changed, down to the cells of a table."""
    for count, (path, old, new) in enumerate(leaves(was, now, (field,))):
        if count == MOST_CELLS:
            yield f"and more in {field}"
            return
        yield f"{'.'.join(path)} was {_shown(old)} and is now {_shown(new)}"


def _shown(value: Any) -> str:
    return f"{value!r:.80}" if isinstance(value, str) else f"{value!s:.80}"
