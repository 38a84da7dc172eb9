"""The page's own list of which of its inputs were captured. It travels in a hidden input."""

import json
from dataclasses import asdict, dataclass

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.capture.models import Capture

NAME = "captured"


@dataclass
class Note:
    """It only points at captures. Their values are read again from the database at the save."""

    input: str
    captures: list[int]
    row: int | None = None
    count: int = 1
    """The number of values. It is 0 while the second of two readings is still to be taken."""


class Notes:
    def __init__(self, text: str, installation_id: int):
        try:
            self.all = [Note(**each) for each in json.loads(text or "[]")]
            sound = all(map(_is_sound, self.all))
        except (TypeError, ValueError, RecursionError):
            sound = False
        ids = {pk for note in self.all for pk in note.captures} if sound else set()
        found = Capture.objects.filter(installation=installation_id, pk__in=ids)
        self.captures = {capture.pk: capture for capture in found}
        if not sound or ids - set(self.captures):
            raise ValidationError(
                _("The list of captured readings is damaged. Open the page again.")
            )

    def __str__(self) -> str:
        return json.dumps([asdict(note) for note in self.all])

    def of(self, note: Note) -> list[Capture]:
        return [self.captures[pk] for pk in note.captures]

    def find(self, name: str, row: int | None = None) -> Note | None:
        return next((note for note in self.all if (note.input, note.row) == (name, row)), None)

    def put(self, name: str, captures: list[Capture], row: int | None, count: int) -> None:
        """Note where an input's value is from, in place of what was noted for it before."""
        self.captures |= {capture.pk: capture for capture in captures}
        self.all = [note for note in self.all if (note.input, note.row) != (name, row)]
        self.all.append(Note(name, [capture.pk for capture in captures], row, count))

    @property
    def fillings(self) -> set[int]:
        return {pk for note in self.all for pk in note.captures if self.captures[pk].is_filling}

    @property
    def pending(self) -> Capture | None:
        firsts = (self.of(note)[0] for note in self.all if not note.count)
        return next((capture for capture in firsts if not capture.is_filling), None)


def _is_sound(note: Note) -> bool:
    numbers = [*note.captures, note.count, 0 if note.row is None else note.row]
    whole = all(type(number) is int and 0 <= number < 10**15 for number in numbers)
    return (
        whole and isinstance(note.input, str) and 0 < len(note.captures) <= 2 and note.count < 5000
    )
