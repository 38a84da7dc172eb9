"""SCPI, for counters, multimeters and thermometers."""

import re
from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator

from flowlab.capture.channel import Channel
from flowlab.capture.link import Link
from flowlab.capture.readings import Frame, NoReading
from flowlab.units.balances import UNKNOWN

NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[Ee][+-]?[0-9]{1,3})?"
_QUERY = re.compile(
    r":?(?:(?:READ|FETC|FETCH|MEAS|MEASURE)\d*(?::[A-Z]+\d*)*|(?:SENSE?\d*:)?DATA(?::LAST)?"
    r"|(?:SENSE?\d*:)?TOT(?:ALIZE)?:DATA)\?(?: [\w .,+()@-]*)?",
    re.IGNORECASE | re.ASCII,
)
_ANSWER = re.compile(rf" *({NUMBER})(?: +([A-Za-z]{{1,4}}))? *")
_UNITS = {"CEL": "°C", "FAR": "°F", "ADC": "A", "S": "s"}
_NOT_A_NUMBER, _INFINITY = Decimal("9.91E37"), Decimal("9.9E37")
_MOST_ERRORS = 30


def reading_query(text: str) -> str:
    """Accept one query for a reading. Other commands, even other queries, can change things."""
    if not _QUERY.fullmatch(text):
        raise ValueError(
            f"Flowlab only reads, so it does not send {text!r}. Give one query that begins with "
            "READ, FETC, MEAS, DATA or TOT:DATA, such as READ? or MEAS:CURR:DC?"
        )
    return text


def parse(raw: str) -> Frame:
    found = _ANSWER.fullmatch(raw.rstrip("\r\n"))
    if not found:
        raise NoReading(UNKNOWN, raw)
    unit = found[2] or ""
    return Frame(measured(found[1], raw), raw, _UNITS.get(unit, unit))


def measured(text: str, raw: str) -> Decimal:
    """Return a number, unless it is one of those that instruments send in place of a result."""
    number = Decimal(text)
    if number == _NOT_A_NUMBER:
        raise NoReading("no result", raw)
    if abs(number) >= _INFINITY:
        raise NoReading("overload" if number > 0 else "underload", raw)
    return number


class Scpi(Channel):
    ADVICE = (
        "SCPI usually listens on port 5025. Set the measurement up on the instrument first, and "
        "make `timeout_s` longer than one measurement takes."
    )

    query: Annotated[str, AfterValidator(reading_query)] | None = None
    ask_errors: bool = True

    def read(self, link: Link) -> Frame:
        if self.ask_errors and not link.notes.get("old errors read"):
            self._errors(link)
            link.notes["old errors read"] = True
        # READ? starts a new measurement, which would spoil one that the gate has started.
        raw = self._answer(link, self.query or ("FETC?" if self.is_counter else "READ?"))
        errors = self._errors(link) if self.ask_errors else []
        frame = parse(raw)
        if errors:
            raise NoReading("device fault", raw, f"The instrument reports the error {errors[0]}.")
        return frame

    def serial_number(self, link: Link) -> str | None:
        raw = self._answer(link, "*IDN?")
        fields = [field.strip() for field in raw.split(",")]
        if len(fields) < 4 or not fields[2] or not raw.strip().isprintable():
            raise NoReading("no serial number", raw)
        # IEEE 488.2 has an instrument answer 0 if it does not know its serial number.
        return None if fields[2] == "0" else fields[2]

    def _answer(self, link: Link, query: str) -> str:
        link.ask(f"{query}\n".encode("ascii"))
        return link.line(self.deadline())

    def _errors(self, link: Link) -> list[str]:
        errors = []
        for _ in range(_MOST_ERRORS):
            try:
                raw = self._answer(link, "SYST:ERR?")
            except NoReading as fault:
                if fault.reason != "time-out":
                    raise
                message = "The instrument did not answer SYST:ERR?."
                raise NoReading("time-out", message=message) from fault
            found = re.fullmatch(r"([+-]?[0-9]+)(?:,[ -~]*)?", raw.strip())
            if not found:
                raise NoReading(UNKNOWN, raw)
            if not int(found[1]):
                break
            errors.append(found[0][:100])
        return errors


DRIVERS = {"scpi": Scpi}
