"""What was understood of a file."""

from dataclasses import dataclass, field
from functools import cached_property

from flowlab.tables.layout import Question, Table, TableError
from flowlab.tables.locate import Found
from flowlab.tables.plausibility import standing_out
from flowlab.tables.values import Converter
from flowlab.wording import gettext as _
from flowlab.wording import ngettext

MAX_PROBLEMS = 100_000
_NAMED_ROWS = 20


@dataclass
class Reading:
    """What was understood of a file, and what is wrong or open. `table` has the valid rows."""

    table: Table
    found: Found | None = None
    sheets: list[str] = field(default_factory=list)
    code_page: str = ""
    """The encoding, where the file does not mark it and is not UTF-8."""
    converters: dict[str, Converter] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)
    faults: list[tuple[int, str]] = field(default_factory=list)
    """Each message with its row's number, or with 0 if it is about the whole file."""
    notes: list[str] = field(default_factory=list)
    omitted: dict[int, str] = field(default_factory=dict)
    """Why rows under the header were left out, by their numbers."""
    cut: bool = False
    last_word: str | None = None
    """What a text ends in, if no line end follows it."""

    @property
    def left_out(self) -> int:
        return len(self.omitted)

    @property
    def needs_a_look(self) -> bool:
        """Whether the reader decided something that a person should see before it is saved."""
        match = self.found and self.found.match
        return bool(self.omitted or (match and (match.repeats or match.parts or match.starts)))

    @property
    def omissions(self) -> list[str]:
        """The notes that name the rows that were left out."""
        said = _("Row {row} was left out: {why}.")
        rows = sorted(self.omitted.items())
        notes = [said.format(row=line, why=why) for line, why in rows[:_NAMED_ROWS]]
        if (more := len(rows) - _NAMED_ROWS) > 0:
            said = ngettext("%s more row was left out.", "%s more rows were left out.", more)
            notes.append(said % more)
        return notes

    @cached_property
    def standing_out(self) -> dict[int, str]:
        """Why rows of the table deserve a second look, by their index."""
        return standing_out(self.table)

    @property
    def warnings(self) -> list[str]:
        said = _("Row {row} looks unusual. {why}")
        rows = list(self.standing_out.items())
        notes = [said.format(row=self.table.lines[at], why=why) for at, why in rows[:_NAMED_ROWS]]
        if (more := len(rows) - _NAMED_ROWS) > 0:
            said = ngettext("%s more row looks unusual.", "%s more rows look unusual.", more)
            notes.append(said % more)
        return notes

    @property
    def problems(self) -> list[str]:
        return [text for _, text in self.faults]

    def checked(self) -> Table:
        if self.questions or self.faults:
            raise TableError(self.problems, self.questions)
        return self.table
