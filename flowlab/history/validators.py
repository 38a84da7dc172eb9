from datetime import datetime, timedelta

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

CLOCK_ERROR = timedelta(minutes=10)


def not_in_future(moment: datetime) -> None:
    """A time of measurement is past, but for the error of a client's clock."""
    if moment > timezone.now() + CLOCK_ERROR:
        raise ValidationError(_("This time has not come yet. Check the date and the time zone."))
    if moment.year < 1900:
        raise ValidationError(_("This is before 1900. Write the year with four digits."))
