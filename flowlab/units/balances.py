"""The lines that balances and weighing terminals send, for files and for live capture alike.

A line is never stripped to its digits: an overload can look like a number, and only the rest of
the line tells.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal


class NoWeight(ValueError):
    """A line that holds no weight. `reason` is `overload`, `busy` or another word for programs."""

    def __init__(self, reason: str):
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Weight:
    number: str
    """With its sign and decimal mark, and without padding or brackets."""
    unit: str
    """As the balance wrote it. A moving Sartorius balance writes none."""
    stable: bool | None
    """None if the line does not say."""
    kind: str = ""
    """`gross`, `net`, `tare` or `total`, if the line says."""

    @property
    def value(self) -> float:
        return float(self.number.replace(",", "."))


UNKNOWN = "not understood"
_NUMBER = r"(?P<number>[+-]? *\d+(?:[.,]\d*)?(?:\[[.,]?\d{1,3}\]|<[.,]?\d{1,3}>)?)"
_UNIT = r"(?P<unit>[A-Za-z%]{1,4})"
_KINDS = {
    "G": "gross",
    "GS": "gross",
    "G#": "gross",
    "B": "gross",
    "N": "net",
    "NT": "net",
    "NET": "net",
    "T": "tare",
    "TR": "tare",
    "PT": "tare",
    "TOTAL": "total",
}
_NOT_MASSES = ("pc", "pcs", "%")

_SICS = re.compile(rf"SI? +(?P<status>[SD]) +{_NUMBER} *{_UNIT}")
_SICS_POUNDS = re.compile(r"SI? +([SD]) +(-?)(\d+):(\d+(?:\.\d+)?) +lb:oz")
_SICS_FAULTS = {
    r"SI? +I": "busy",
    r"SI? +\+": "overload",
    r"SI? +-": "underload",
    r"SI? +[SD] +Error.*": "device fault",
    "ES": "syntax",
    "ET": "transmission",
    "EL": "logical",
}
_SBI = re.compile(rf"(?:(?P<kind>G#|[GNTB])\d? +)?{_NUMBER} *{_UNIT}?")
_SBI_FAULTS = {
    r"(?:Stat +)?(?:H|HH|High)": "overload",
    r"(?:Stat +)?(?:L|LL|Low)": "underload",
    r"(?:Stat +)?(?:C|Cal\.? ?(?:Ext|Int)\.?)": "busy",
    r"(?:Stat +)?(?:Err|ERR) *\d+": "device fault",
}
_AND = re.compile(rf"(?P<status>ST|US), *(?:(?P<kind>GS|NT|TR), *)?{_NUMBER}[ ,]*{_UNIT}?")
_AND_FAULTS = {
    r"OL,(?:\w\w,)? *-.*": "underload",
    r"OL,.*": "overload",
    r"QT,.*": "not a mass",
    r"EC,E00": "transmission",
    r"EC,E01": "syntax",
    r"EC,E02": "busy",
    r"EC,E11": "unstable",
    r"EC,E\d\d": "device fault",
    "\x06": "not a reading",
}
_OHAUS = re.compile(
    rf"{_NUMBER} *{_UNIT}(?: *(?P<moving>\?))?(?: +(?P<kind>NET|TOTAL|PT|[GNTB]))?(?P<late> +\?)?"
)
_OHAUS_FAULTS = {"ES": "syntax", "OK!": "not a reading"}


def _match(pattern: re.Pattern[str], faults: dict[str, str], line: str) -> re.Match[str]:
    text = line.strip(" \r\n")
    if found := pattern.fullmatch(text):
        return found
    reasons = (reason for fault, reason in faults.items() if re.fullmatch(fault, text))
    raise NoWeight(next(reasons, UNKNOWN))


def _weight(found: re.Match[str], stable: bool | None) -> Weight:
    unit = found["unit"] or ""
    if unit.casefold() in _NOT_MASSES:
        raise NoWeight("not a mass")
    kind = _KINDS.get(found.groupdict().get("kind") or "", "")
    return Weight(re.sub(r"[ \[\]<>]", "", found["number"]), unit, stable, kind)


def mt_sics(line: str) -> Weight:
    """Read a line of Mettler Toledo's MT-SICS, or of Kern's KCP.

    >>> mt_sics("S D      20.11 g")
    Weight(number='20.11', unit='g', stable=False, kind='')
    """
    if pounds := _SICS_POUNDS.fullmatch(line.strip()):
        status, sign, whole, ounces = pounds.groups()
        return Weight(f"{sign}{int(whole) + Decimal(ounces) / 16}", "lb", status == "S")
    found = _match(_SICS, _SICS_FAULTS, line)
    return _weight(found, found["status"] == "S")


def sbi(line: str) -> Weight:
    """Read a line of Sartorius's SBI, which leaves the unit off while the weight moves."""
    found = _match(_SBI, _SBI_FAULTS, line)
    return _weight(found, bool(found["unit"]))


def a_and_d(line: str) -> Weight:
    """Read a line in the standard format of A&D, which many terminals use too."""
    found = _match(_AND, _AND_FAULTS, line)
    return _weight(found, found["status"] == "ST")


def ohaus(line: str) -> Weight:
    """Read a line of an Ohaus balance, which puts a question mark after a moving weight."""
    found = _match(_OHAUS, _OHAUS_FAULTS, line)
    return _weight(found, not (found["moving"] or found["late"]))


def kern_print(line: str) -> Weight:
    """Read the bare value and unit that an older Kern balance prints."""
    return _weight(_match(re.compile(f"{_NUMBER} *{_UNIT}"), {}, line), None)


def toledo_continuous(line: str) -> Weight:
    """Read a frame of Toledo's continuous output: three status bytes, weight, tare and checksum."""
    found = re.fullmatch(r"\x02(.{3})([ 0-9]{5}[0-9])[ 0-9]{6}\r(.)?", line, re.S)
    if not found:
        raise NoWeight(UNKNOWN)
    if found[3] and sum(map(ord, line)) % 128:
        raise NoWeight("transmission")
    point, status, more = map(ord, found[1])
    net, negative, out_of_range, moving, metric = (bool(status >> bit & 1) for bit in range(5))
    if out_of_range:
        raise NoWeight("underload" if negative else "overload")
    if status >> 6 & 1:
        raise NoWeight("not zeroed")
    if more & 0b110 or " " in found[2].lstrip():
        raise NoWeight(UNKNOWN)  # Some terminals give further units in these bits.
    size = Decimal(found[2].strip()).scaleb(2 - (point & 0b111))
    unit = "g" if more & 1 else "kg" if metric else "lb"
    return Weight(f"{-size if negative else size:f}", unit, not moving, "net" if net else "gross")


PARSERS: dict[str, Callable[[str], Weight]] = {
    "mt-sics": mt_sics,
    "kcp": mt_sics,
    "sbi": sbi,
    "and": a_and_d,
    "ohaus": ohaus,
    "kern-print": kern_print,
    "toledo-continuous": toledo_continuous,
}
"""For each protocol, the function that gives a line's weight or raises `NoWeight`."""

_OF_A_BALANCE = re.compile(
    r"^(?:SI? |(?:ST|US|OL|QT|EC),|Stat |(?:G#|[GNTB])\d? +[+-])|\d[\]>]|\?"
    r"|(?:g|lb|oz) +(?:NET|TOTAL|PT|[GNTB])$"
)


def printed(text: str) -> Weight | None:
    """Return the weight in a cell that has some balance's marks, or None if it has no such marks.

    Raises `NoWeight` if the cell is a balance's message, such as an overload.

    >>> printed("+  10.02[5]g").number, printed("20.11 g ?").stable, printed("20.11 g")
    ('+10.025', False, None)
    """
    if len(text) > 60 or not _OF_A_BALANCE.search(text):
        return None
    for parse in (mt_sics, a_and_d, ohaus, sbi):
        try:
            return parse(text)
        except NoWeight as error:
            if error.reason != UNKNOWN:
                raise
    return None
