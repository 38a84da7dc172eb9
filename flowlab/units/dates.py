"""Reading dates, times of day and stopwatch times without guessing their order."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import lru_cache
from zoneinfo import ZoneInfo

from flowlab.metrology.core.unit_words import SYMBOLS
from flowlab.units.numbers import NotUnderstood, normalise
from flowlab.wording import gettext as _

ORDERS = ("dmy", "mdy", "ymd")
EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")

_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar janv janvier ene enero",
            "feb february februar févr février febrero",
            "mar march mär märz mrz mars marzo",
            "apr april avr avril abr abril",
            "may mai mayo",
            "jun june juni juin junio",
            "jul july juli juil juillet julio",
            "aug august août ago agosto",
            "sep sept september septembre septiembre",
            "oct october okt oktober octobre octubre",
            "nov november novembre noviembre",
            "dec december dez dezember déc décembre dic diciembre",
        ),
        1,
    )
    for name in names.split()
}
_TIME = re.compile(
    r"(?:^|(?<=[\sT_,]))(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,:](\d{1,9}))?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(Z|UTC|GMT)?(?:([+-])(\d\d?):?(\d\d)?)?$",
    re.I | re.ASCII,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.I)
_NUMERIC = re.compile(r"(\d{1,4})([./-]) ?(\d{1,2})\2 ?(\d{1,4})\.?", re.ASCII)
_YEAR_FIRST = re.compile(r"((?:19|20)\d\d)(?:(\d\d)(\d\d)|[年년] ?(\d\d?)[月월] ?(\d\d?)[日일])")
_STOPWATCH = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:[.,]\d{1,12})?)", re.ASCII)
_HUNDREDTHS = re.compile(r"\d{1,3}:[0-5]\d:\d{2,3}", re.ASCII)
_PRIMES = re.compile(
    r"(\d{1,3}) ?['′] ?([0-5]?\d)(?:([.,]\d+)?(?:\"|''|′′|″)|(?:\"|''|′′|″) ?(\d{1,3}))"
)
_END_OF_DAY = re.compile(r"(?<![\d:])24:00(?::00(?:[.,]0+)?)?(?![\d:.,])")
_OFFSET = re.compile(r"(?:(?:UTC|GMT) ?)?([+-]) ?(\d\d?)(?::?([0-5]\d)|([.,]5))? ?h?", re.I)
_ZONES = {
    "UTC": 0,
    "GMT": 0,
    "Z": 0,
    "CEST": 2,
    "MESZ": 2,
    "EEST": 3,
    "JST": 9,
    "KST": 9,
    "EDT": -4,
    "PDT": -7,
}
"""Short names with one meaning. Others, such as CET, are also used loosely all through the year."""


def split_time(text: str) -> tuple[str, time | None]:
    """The date's text, and the time of day that follows it.

    >>> split_time("3/14/2026 1:05 PM")
    ('3/14/2026', datetime.time(13, 5))
    """
    text = normalise(text[:80])
    match = _TIME.search(
        _END_OF_DAY.sub(lambda end: f"00{end[0][2:]}", text) if "24:00" in text else text
    )
    if not match:
        return text, None
    hour, minute, second, fraction, half, utc, sign, hours, minutes = match.groups()
    try:
        if half and not 1 <= int(hour) <= 12:
            raise ValueError
        zone = UTC if utc else None
        if sign:
            offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
            zone = timezone(-offset if sign == "-" else offset)
        at = int(hour) % 12 + 12 * (half.lower() == "p") if half else int(hour)
        micro = int((fraction or "").ljust(6, "0")[:6])
        clock = time(at, int(minute), int(second or 0), micro, zone)
    except ValueError:
        return text, None
    return re.sub(r"(?<=\d)T$", "", text[: match.start()]).rstrip(" ,_"), clock


def is_end_of_day(text: str) -> bool:
    """Tell whether the time is 24:00, which `split_time` gives as 00:00 of the same day."""
    return "24:00" in text and bool(_END_OF_DAY.search(text))


def time_zone(text: str) -> tzinfo | None:
    """Return the zone that a text such as `UTC+01:00` or `Europe/Berlin` names, if it is certain.

    >>> time_zone("GMT-3:30").utcoffset(None).total_seconds(), time_zone("CST")
    (-12600.0, None)
    """
    text = normalise(text)
    if text.upper() in _ZONES:
        return timezone(timedelta(hours=_ZONES[text.upper()]))
    if (match := _OFFSET.fullmatch(text)) and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=30 if match[4] else int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(text) if re.fullmatch(r"[A-Z]\w+(?:/[\w-]+)+", text) else None
    return None


@lru_cache(maxsize=4096)
def date_readings(text: str) -> dict[str, date]:
    """The date under each order in which it is one. A date that shows its order has all three.

    >>> sorted(date_readings("03/04/2026")), sorted(date_readings("26/08/2021"))
    (['dmy', 'mdy'], ['dmy'])
    """
    text = _WEEKDAY.sub("", text)
    if match := _YEAR_FIRST.fullmatch(text):
        return _dates(dict.fromkeys(ORDERS, tuple(part for part in match.groups() if part)))
    if match := _NUMERIC.fullmatch(text):
        a, mark, b, c = match.groups()
        if len(a) == 4:
            return _dates(dict.fromkeys(ORDERS, (a, b, c)))
        # Nobody writes the month first with points.
        month_first = {} if mark == "." else {"mdy": (c, a, b)}
        year_first = {"ymd": (a, b, c)} if len(c) <= 2 and mark != "." else {}
        return _dates({"dmy": (c, b, a), **month_first, **year_first})
    parts = re.split(r"[\s,./-]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text.casefold()))
    parts = [part for part in parts if part not in ("de", "of")]
    named = [part for part in parts if part in _MONTHS]
    numbers = [part for part in parts if part.isascii() and part.isdigit()]
    if len(parts) != 3 or len(named) != 1 or len(numbers) != 2:
        return {}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _dates(dict.fromkeys(ORDERS, (year, str(_MONTHS[named[0]]), day)))


def _dates(candidates: dict[str, tuple[str, ...]]) -> dict[str, date]:
    found = {}
    for order, (year, month, day) in candidates.items():
        century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
        with suppress(ValueError, OverflowError):
            if len(year) in (2, 4) and 1900 <= century + int(year) < 2200:
                found[order] = date(century + int(year), int(month), int(day))
    return found


def from_serial(number: float, epoch: datetime = EXCEL_EPOCH) -> datetime | None:
    """A spreadsheet's count of days, or Unix seconds, if it falls between about 1980 and 2100."""
    if 29_000 <= number < 73_000:
        return epoch + timedelta(milliseconds=round(number * 86_400_000))
    return datetime.fromtimestamp(number, UTC) if 1e9 <= number < 4e9 else None


@lru_cache(maxsize=4096)
def clock_pattern(text: str) -> tuple[str, ...]:
    """Return the units of the parts of a pattern such as `mm:ss:cc`, or nothing if it is none.

    >>> clock_pattern("mm:ss:cc"), clock_pattern("Std:Min"), clock_pattern("kg")
    (('min', 's', 'fraction'), ('h', 'min'), ())
    """
    parts = re.split(r"[:.,'\"′]+", normalise(text).casefold().strip("'\"′"))
    units: list[str] = []
    for part in map(str.strip, parts):
        if units[-1:] == ["s"] and re.fullmatch(r"[^\W_]{1,12}|1/10+(?: ?s)?", part):
            units.append("fraction")
        elif re.fullmatch(r"h+|std|m+|s+", part):
            units.append("h" if part == "std" else {"m": "min"}.get(part[0], part[0]))
        else:
            units.append(SYMBOLS.get(part, part))
    known = " h min s fraction "
    has_colon = ":" in text or units[:1] != ["s"]
    return tuple(units) if len(units) > 1 and f" {' '.join(units)} " in known and has_colon else ()


def with_colons(text: str) -> str:
    """Return a stopwatch's 1'05"32 as 1:05.32. Other texts stay as they are."""
    if match := _PRIMES.fullmatch(text):
        minutes, seconds, decimals, hundredths = match.groups()
        return f"{minutes}:{seconds:0>2}{decimals or '.' + (hundredths or '0')}"
    return text


def is_stopwatch(text: str) -> bool:
    return bool(_STOPWATCH.fullmatch(with_colons(text)) or _HUNDREDTHS.fullmatch(text))


def stopwatch_seconds(text: str, first: str = "") -> float:
    """Seconds in h:mm:ss or m:ss.f. For 1:05, `first` must say whether 1 is in `h` or `min`.

    >>> stopwatch_seconds("1:05.3"), stopwatch_seconds("0:02:03"), stopwatch_seconds("1:05", "h")
    (65.3, 123.0, 3900.0)
    """
    match = _STOPWATCH.fullmatch(with_colons(text))
    if not match or (match[1] and int(match[2]) > 59):
        raise NotUnderstood(_("“%.60s” is not a time. Write it like 1:05.3.") % text)
    hours, minutes, seconds = match.groups()
    total = 3600 * int(hours or 0) + 60 * int(minutes) + Decimal(seconds.replace(",", "."))
    if hours or len(seconds) > 2 or first == "min":
        return float(total)
    if first == "h":
        return float(60 * total)
    raise NotUnderstood(_("“%s” may be minutes and seconds, or hours and minutes.") % text)
