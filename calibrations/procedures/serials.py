"""Serial numbers as they are pasted or scanned. They stay text, with every leading zero."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.meters.models import Meter
from flowlab.history import text
from flowlab.refusals import Mendable, links_of

MOST_METERS = 100
LONGEST: int = Meter._meta.get_field("serial").max_length or 0

_LINE_END = re.compile("\r\n|[\r\n]")
_SEPARATOR = re.compile("[\t,;]")
_EXPONENT = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_HEADING = re.compile(r"serial([ _]?(numbers?|no\.?))?s?:?|s/n:?", re.IGNORECASE)


class Serial(NamedTuple):
    text: str
    line: int

    def problem(self, cause: object) -> str:
        message = _("Line %(line)d: %(cause)s") % {"line": self.line, "cause": cause}
        return Mendable(message, *links_of(cause))


def from_text(pasted: str) -> list[Serial]:
    """Read one serial number from each line that is not empty. Anything doubtful is refused."""
    lines = _LINE_END.split(pasted)
    return _checked([Serial(line, n) for n, line in enumerate(lines, 1) if line.strip()], True)


def from_list(serials: Sequence[str]) -> list[Serial]:
    """Check serial numbers that are already told apart, so that one may hold a comma."""
    return _checked([Serial(each, n) for n, each in enumerate(serials, 1)], False)


def _checked(given: list[Serial], pasted: bool) -> list[Serial]:
    if not given:
        raise ValidationError({"serials": _("Enter at least one serial number.")})
    if len(given) > MOST_METERS:
        message = _("You entered %(count)d meters. One job can have at most %(most)d.")
        raise ValidationError({"serials": message % {"count": len(given), "most": MOST_METERS}})
    found: dict[str, Serial] = {}
    problems = []
    for each in given:
        try:
            serial = _cleaned(each.text, pasted)
            if twin := found.get(serial.casefold()):
                names = {"serial": serial, "line": twin.line}
                raise ValidationError(_("%(serial)s is also in line %(line)d.") % names)
            found[serial.casefold()] = Serial(serial, each.line)
        except ValidationError as error:
            problems.append(each.problem(" ".join(error.messages)))
    if problems:
        raise ValidationError({"serials": problems})
    return list(found.values())


def _cleaned(given: str, pasted: bool) -> str:
    serial = text.statement(given)
    if not serial:
        raise ValidationError(_("There is no serial number here."))
    if len(serial) > LONGEST:
        raise ValidationError(_("A serial number has at most %d characters.") % LONGEST)
    if _EXPONENT.fullmatch(serial):
        message = _(
            "A spreadsheet has shortened this serial number to %s. Format its column as text, "
            "and enter the digits again."
        )
        raise ValidationError(message % serial)
    if "\n" in serial or "\r" in serial or (pasted and _SEPARATOR.search(serial)):
        message = _(
            "“%s” may be more than one serial number. Enter only one serial number per line."
        )
        raise ValidationError(message % " ".join(serial.split()))
    if pasted and _HEADING.fullmatch(serial):
        raise ValidationError(_("“%s” looks like a column's heading. Remove it.") % serial)
    return serial
