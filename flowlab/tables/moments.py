"""Dates and times of day in a column, and the seconds between them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta, tzinfo

from flowlab.tables.grid import Grid
from flowlab.tables.layout import Open
from flowlab.units import NotUnderstood, dates
from flowlab.wording import gettext as _

_SERIAL = re.compile(r"[0-9]{1,25}(?:[.,][0-9]{1,25})?")
_ANY_DAY = date(2000, 1, 1)
_HALF_A_DAY = timedelta(hours=12)


def date_orders(cells: Iterable[str]) -> set[str]:
    """Return the orders that fit the most dates."""
    days = {dates.split_time(cell)[0] for cell in cells}
    votes = Counter(order for day in days for order in dates.date_readings(day))
    return {order for order in dates.ORDERS if votes[order] == max(votes.values(), default=0)}


@dataclass
class Calendar:
    """Reads the moments of one column."""

    grid: Grid
    orders: set[str] = field(default_factory=lambda: set(dates.ORDERS))
    zone: tzinfo | None = None
    """From the heading or an answer. An offset in the cell wins."""
    zone_question: Open | None = None
    has_times: bool = False
    """Whether any date of the column has a time of day, so that a bare date means midnight."""
    origin: str = ""
    _first: datetime | None = None
    _last: datetime | None = None

    def moment(self, text: str) -> datetime:
        day, clock = dates.split_time(text)
        if found := dates.date_readings(day):
            moment = datetime.combine(self._day(day, found), clock or time())
        else:
            moment = self._serial(day, text)
            moment = datetime.combine(moment, clock) if clock else moment
        if clock and dates.is_end_of_day(text):
            moment += timedelta(days=1)
        if not moment.tzinfo and self.zone_question:
            raise self.zone_question
        return moment if moment.tzinfo else moment.replace(tzinfo=self.zone)

    def elapsed(self, text: str) -> float:
        """Return the seconds since the column's first cell. Cells must come in their order."""
        day, clock = dates.split_time(text)
        if clock is None and not (_SERIAL.fullmatch(day) or self.has_times):
            raise NotUnderstood(_("“%.60s” has no time of day.") % text)
        if clock is None or day:
            moment = self.moment(text)
            self.origin = self.origin or moment.isoformat()
        else:
            moment = datetime.combine(self._last or _ANY_DAY, clock)
            self.origin = self.origin or clock.isoformat()
        first = self._first = self._first or moment
        if (moment.tzinfo is None, bool(day)) != (first.tzinfo is None, "T" in self.origin):
            raise NotUnderstood(
                _("“%.60s” is not written in the same way as the first time.") % text
            )
        if not day and self._last and self._last - moment > _HALF_A_DAY:
            moment += timedelta(days=1)
        self._last = moment
        return (moment - first).total_seconds()

    def between(self, start: str, stop: str) -> float:
        """Return the seconds from one clock time to another, which may be after midnight."""
        own = Calendar(self.grid, self.orders, self.zone, has_times=True)
        own.elapsed(start)
        return own.elapsed(stop)

    def _day(self, text: str, found: dict[str, date]) -> date:
        fitting = {order: day for order, day in found.items() if order in self.orders}
        if not fitting:
            raise NotUnderstood(
                _("“%s” has its day and month in another order than the other dates.") % text
            )
        if len(set(fitting.values())) > 1:
            orders = {day: order for order, day in reversed(fitting.items())}
            either = _(" or ").join(f"{day.day} {day:%B %Y}" for day in reversed(orders))
            said = _("“{text}” may be {either}. Choose the order of day and month.")
            if self.grid.typed:
                said = _("“{text}” may be {either}. Write it as 2026-03-14.")
            raise Open("date_order", said.format(text=text, either=either), fitting)
        return next(iter(fitting.values()))

    def _serial(self, day: str, text: str) -> datetime:
        number = float(day.replace(",", ".")) if _SERIAL.fullmatch(day) else 0
        if not (moment := dates.from_serial(number, self.grid.epoch)):
            raise NotUnderstood(_("“%.60s” is not a date. Write it as 2026-03-14 09:30.") % text)
        return moment
