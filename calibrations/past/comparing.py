"""Comparing what a list says with what is stored, or with its own earlier rows."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from calibrations.past import entries
from calibrations.past.models import PastCalibration
from flowlab.formatting import dates
from flowlab.history.models import Record
from flowlab.refusals import Link, Mendable

_AGREED = ("laboratory", "verdict", "adjusted", "interval_months", "due_on")
"""What two lists must not contradict each other about."""


def name_key(name: str) -> str:
    """Case, spaces and line breaks do not make a name another one. Leading zeros do."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_blank(value: Any) -> bool:
    return value is None or value == ""


def same(first: Any, second: Any) -> bool:
    return name_key(str(first)) == name_key(str(second))


def label_of(record: Record, name: str) -> str:
    return str(record._meta.get_field(name).verbose_name)  # type: ignore[union-attr]


def stored_calibrations(
    meter_ids: Iterable[int | None],
) -> dict[tuple[int, date], list[PastCalibration]]:
    """Return the imported calibrations of these meters, by meter and day."""
    found, known = defaultdict(list), sorted(filter(None, meter_ids))
    for start in range(0, len(known), 900):
        for each in PastCalibration.in_use().filter(meter__in=known[start : start + 900]):
            found[each.meter_id, each.calibrated_on].append(each)
    return found


def keep_what_is_new(record: PastCalibration, same_day: list[PastCalibration]) -> bool:
    """Drop the results that were imported before, and tell whether the record adds anything."""
    number = record.certificate_number
    earlier = [
        each
        for each in same_day
        if same(each.certificate_number, number) or not (number and each.certificate_number)
    ]
    adds = not earlier
    for name in _AGREED:
        known = [value for each in earlier if not is_blank(value := getattr(each, name))]
        if not is_blank(value := getattr(record, name)):
            if known and not same(known[0], value):
                raise _contradiction(record, earlier[0], label_of(record, name))
            adds = adds or not known
    before = _by_place(point for each in earlier for point in each.points)
    for place, points in _by_place(record.points).items():
        if place in before and sorted(before[place]) != sorted(points):
            raise _contradiction(record, earlier[0], _("result"))
    record.points = [point for point in record.points if entries.place_of(point) not in before]
    return adds or bool(record.points)


def _contradiction(record: PastCalibration, earlier: PastCalibration, what: str) -> ValidationError:
    message = _(
        "The calibration of %(meter)s on %(day)s was imported before, with another %(what)s. "
        "To replace it, void the earlier one first."
    )
    words = {"meter": record.meter, "day": dates.day(record.calibrated_on), "what": what}
    link = Link(_("Open the imported calibration"), earlier.get_absolute_url())
    return ValidationError(Mendable(message % words, link))


def _by_place(points: Iterable[Any]) -> dict[tuple[Any, ...], list[str]]:
    found = defaultdict(list)
    for point in points:
        figures = {key: float(value) for key, value in point.items() if not isinstance(value, str)}
        found[entries.place_of(point)].append(str(sorted(figures.items())))
    return found
