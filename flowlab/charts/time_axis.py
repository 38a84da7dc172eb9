"""An axis of dates. Its values are days, counted as `date.toordinal` counts them."""

import math
from datetime import date, datetime, timedelta

from django.utils import timezone

from flowlab.charts.axis import Axis
from flowlab.formatting import formats

_HOUR_STEPS = (1 / 60, 1 / 12, 1 / 4, 1 / 2, 1, 2, 3, 6, 12)
_DAY_STEPS = (1, 2, 7, 14)
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200)
_MONTH_DAYS = 30.4


def as_number(value: float | date) -> float:
    """Return a date as its number of days, and a time as in the lab's time zone."""
    if isinstance(value, datetime):
        local = timezone.localtime(value) if timezone.is_aware(value) else value
        return local.toordinal() + (local.hour * 3600 + local.minute * 60 + local.second) / 86400
    return value.toordinal() if isinstance(value, date) else value


class TimeAxis(Axis):
    def ticks(self, most: int) -> list[tuple[float, str]]:
        # A date is wider than a number, and a date with its time is wider still.
        most = max(2, most * 3 // 4)
        rough = (self.high - self.low) / most
        if self.high - self.low < 2:
            hours = next((h for h in _HOUR_STEPS if h / 24 >= 1.5 * rough), 24)
            return [(self(day), formats.moment(_time(day))) for day in self._every(hours / 24)]
        step = next((days for days in _DAY_STEPS if days >= rough), None)
        days = self._every(step) if step else self._firsts_of_months(rough)
        return [(self(day), self.reading(day)) for day in days]

    def reading(self, value: float) -> str:
        return formats.moment(_time(value) if value % 1 else _time(value).date())

    def _margin_of_one_value(self, value: float) -> float:
        return 1.0

    def _every(self, step: float) -> list[float]:
        first, last = math.ceil(self.low / step), math.floor(self.high / step)
        return [n * step for n in range(first, last + 1)]

    def _firsts_of_months(self, rough_days: float) -> list[float]:
        step = next((n for n in _MONTH_STEPS if n * _MONTH_DAYS >= rough_days), _MONTH_STEPS[-1])
        months = range(12 * _time(self.low).year, 12 * (_time(self.high).year + 1))
        firsts = (date(n // 12, n % 12 + 1, 1).toordinal() for n in months if n % step == 0)
        return [day for day in firsts if self.low <= day <= self.high]


def _time(days: float) -> datetime:
    days = min(max(days, 1), date.max.toordinal())
    return datetime.fromordinal(int(days)) + timedelta(seconds=round(days % 1 * 86400))
