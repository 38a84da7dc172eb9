"""Which of the meters that the lab calibrates is one of its master meters."""

from django.db.models import QuerySet

from calibrations.meters.models import Meter
from installations.models import Instrument
from reports.models import Report


def meters_of(master: Instrument) -> QuerySet[Meter]:
    """Return the meters with its serial number. Two makers may use the same number.

    So once the master has a curve from this lab, the maker must be that meter's too.
    """
    meters = Meter.objects.filter(serial__iexact=master.serial)
    origins = (each.origin for each in master.certificates.all() if not each.void_reason)
    source = next((origin["report"] for origin in origins if origin and "report" in origin), None)
    if source is None:
        return meters
    known = Meter.objects.get(calibrations=Report.objects.get(pk=source).subject_id)
    return meters.filter(maker__iexact=known.maker)
