"""Where a layout's columns stand in a file, and the questions about them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flowlab.tables.headings import Heading
from flowlab.tables.layout import Column, Layout, Question


@dataclass
class Match:
    layout: Layout
    headings: list[Heading]
    """The file's columns that belong to this table."""
    places: dict[str, Heading] = field(default_factory=dict)
    times: dict[str, Heading] = field(default_factory=dict)
    """The time of day, where it stands apart from the date."""
    starts: dict[str, Heading] = field(default_factory=dict)
    """The start, where the place holds the stop."""
    parts: dict[str, list[Heading]] = field(default_factory=dict)
    """The columns of a duration that is written in several units, the largest first."""
    unit_columns: dict[str, Heading] = field(default_factory=dict)
    """The unit, where it has a column of its own."""
    difference: Heading | None = None
    repeats: "list[Match]" = field(default_factory=list)
    """Further readings in the same rows: repeats in columns, or tables side by side."""
    own: set[int] = field(default_factory=set)
    """Among repeats: the indices of the columns that it shares with no other."""
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    missing: int = 0
    recognised: int = 0
    ignored: int = 0
    """How many hints are about columns that this layout lacks."""

    @property
    def read(self) -> list[Heading]:
        """The columns whose cells make up the values."""
        parts = (part for each in self.parts.values() for part in each)
        every = (*self.places.values(), *self.times.values(), *self.starts.values(), *parts)
        return list(dict.fromkeys(every))

    @property
    def beside(self) -> list[Heading]:
        """The columns that say something about those that are read."""
        return [*self.unit_columns.values(), *filter(None, [self.difference])]

    @property
    def free(self) -> list[Heading]:
        taken = {heading.index for heading in (*self.read, *self.beside)}
        return [heading for heading in self.headings if heading.index not in taken]

    @property
    def score(self) -> tuple[int, bool, int, int]:
        # A list of meters whose serial numbers were not recognised is no list of customers.
        whole = not self.missing or self.layout.is_list
        return -self.ignored, whole, self.recognised, -self.missing

    def is_asked(self, column: Column) -> bool:
        return any(question.key == column.key for question in self.questions)

    def ask(self, column: Column, text: str, among: Sequence[Heading], *more: str) -> None:
        """Ask which column it is. A heading whose text is not its alone is offered by number."""
        texts = [heading.text.casefold() for heading in self.headings]
        choices = [
            h.text
            if h.text[:1] not in ("", "#") and texts.count(h.text.casefold()) == 1
            else h.number
            for h in among
        ]
        self.questions.append(Question("columns", text, column.key, (*choices, *more)))

    def settle(self, column: Column, heading: Heading) -> None:
        self.places[column.key] = heading
        self.questions = [question for question in self.questions if question.key != column.key]


def named(wanted: int | str, headings: Sequence[Heading]) -> list[Heading]:
    """Return the headings that an answer fits: a number from 1, `#3`, a text or part of one."""
    if (
        isinstance(wanted, str)
        and wanted[:1] == "#"
        and wanted[1:8].isdecimal()
        and len(wanted) < 9
    ):
        wanted = int(wanted[1:])
    if isinstance(wanted, int):
        return [h for h in headings if h.index == wanted - 1]
    text = " ".join(wanted.split()).casefold()
    return (
        [h for h in headings if text == h.text.casefold()]
        or [h for h in headings if text in (name.casefold() for name in h.names)]
        or [h for h in headings if h.text.casefold().startswith(f"{text} ")]
        or [h for h in headings if text in h.text.casefold()]
    )


def combined(wanted: object, sign: str, headings: Sequence[Heading]) -> list[Heading]:
    """Return the columns of an answer such as `#3+#4`, or nothing if it is not of that form."""
    parts = wanted.replace(" ", "").split(sign) if isinstance(wanted, str) else []
    found = [named(part, headings) for part in parts if part[:1] == "#" and part[1:].isdecimal()]
    chosen = list(dict.fromkeys(fits[0] for fits in found if len(fits) == 1))
    return chosen if len(chosen) == len(parts) > 1 else []


def joined(headings: Sequence[Heading], sign: str) -> str:
    return sign.join(heading.number for heading in headings)
