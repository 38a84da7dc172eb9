from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

CLOCK_ERROR = timedelta(minutes=10)


def not_in_future(moment: datetime) -> None:
    """A time of measurement is past, but for the error of a client's clock."""
    if moment > timezone.now() + CLOCK_ERROR:
        raise ValidationError(_("This time is in the future. Check the date and the time zone."))
    if moment.year < 1900:
        raise ValidationError(_("This date is before 1900. Write the year with four digits."))


def from_local_time(moment: datetime) -> datetime:
    """Return a time without an offset as the lab's time, unless a change of the clocks hides it."""
    if timezone.is_aware(moment):
        return moment
    zone = timezone.get_current_timezone()
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    before, after = first.utcoffset() or timedelta(), second.utcoffset() or timedelta()
    if before == after:
        return first
    if before > after:
        cause = _("%(time)s occurred twice in %(zone)s, because the clocks went back.")
    else:
        cause = _("%(time)s never occurred in %(zone)s, because the clocks went forward.")
    remedy = _("Give the time with its offset from UTC, such as %(example)s.")
    parts = {"time": moment.isoformat(" "), "zone": zone, "example": first.isoformat()}
    raise ValidationError(f"{cause} {remedy}" % parts)
