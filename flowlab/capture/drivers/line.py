"""Any instrument that prints lines, read with a pattern."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, field_validator, model_validator

from flowlab.capture.channel import Channel
from flowlab.capture.drivers.scpi import NUMBER, measured, reading_query
from flowlab.capture.link import Link
from flowlab.capture.readings import Frame, NoReading
from flowlab.units.balances import UNKNOWN

_GROUPS = ("value", "unit", "stable", "moving")


class Line(Channel):
    NAMES_ITS_UNIT = True
    ADVICE = (
        "Set the instrument to print continuously, and make `timeout_s` longer than the time "
        "between two lines. The pattern must fit a whole line."
    )

    pattern: str
    decimal: Literal[".", ","] = "."
    query: Annotated[str, AfterValidator(reading_query)] | None = None

    @field_validator("pattern")
    @classmethod
    def _check_pattern(cls, pattern: str) -> str:
        try:
            groups = re.compile(pattern).groupindex
        except re.error as error:
            raise ValueError(f"This is not a regular expression: {error}.") from error
        if "value" not in groups:
            raise ValueError(r"Mark the number with a group named value: (?P<value>\S+)")
        if unknown := set(groups) - set(_GROUPS):
            raise ValueError(f"The group “{min(unknown)}” is not one of {', '.join(_GROUPS)}.")
        return pattern

    @model_validator(mode="after")
    def _check_unit_is_known(self) -> Self:
        if self.units and not self.unit and "unit" not in re.compile(self.pattern).groupindex:
            raise ValueError("Add the `unit`, or a group named unit to the pattern.")
        return self

    def read(self, link: Link) -> Frame:
        if self.query:
            link.ask(f"{self.query}\r\n".encode("ascii"))
        else:
            link.listen(self.timeout_s)
        deadline, other = self.deadline(), None
        while True:
            try:
                raw = link.line(deadline)
            except NoReading as fault:
                raise other or fault from None
            try:
                return self.parse(raw)
            except NoReading as fault:
                # It may be an echo of the query, or the line of another channel.
                if fault.reason != UNKNOWN:
                    raise
                other = fault

    def parse(self, raw: str) -> Frame:
        found = re.fullmatch(self.pattern, raw.strip(" \r\n"))
        groups = found.groupdict("") if found else {}
        number = re.sub(r"^([+-]) +", r"\1", groups.get("value", "").strip(" "))
        if self.decimal == ",":
            number = number.translate(str.maketrans(",.", ".,"))
        if not re.fullmatch(NUMBER, number):
            raise NoReading(UNKNOWN, raw, "The line does not fit the pattern.")
        stable = None
        if "stable" in groups or "moving" in groups:
            stable = bool(groups.get("stable", True)) and not groups.get("moving")
        return Frame(measured(number, raw), raw, groups.get("unit", "").strip(), stable)


DRIVERS = {"line": Line}
