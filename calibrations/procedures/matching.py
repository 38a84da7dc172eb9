"""Which meter a serial number means: one that is on record, or a new one."""

from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.meters.models import Customer, Meter
from calibrations.meters.models.customers import with_link


@dataclass(frozen=True)
class Make:
    """The maker and model of the meters that are being received."""

    maker: str
    model: str
    description: str = ""
    chosen: bool = True
    """False if it is only the procedure's usual model, which nobody may have looked at."""

    def __str__(self) -> str:
        return f"{self.maker} {self.model}"

    def meters(self) -> QuerySet[Meter]:
        return Meter.objects.live().filter(maker__iexact=self.maker, model__iexact=self.model)


def meter_for(serial: str, customer: Customer, make: Make | None) -> Meter:
    """Return the meter on record, or else a new one that is not yet saved."""
    owned = Meter.objects.live().filter(customer=customer, serial__iexact=serial)
    if make is None:
        return _only_one(list(owned), serial, customer)
    if known := make.meters().filter(serial__iexact=serial).first():
        if known.customer_id != customer.pk:
            message = _(
                "%(meter)s belongs to %(owner)s. Check the customer. If the meter has a new owner, "
                "edit the meter first."
            )
            raise ValidationError(
                with_link(message % {"meter": known, "owner": known.customer}, known)
            )
        return known
    if not make.chosen and (namesake := owned.first()):
        message = _(
            "This customer has the meter %(meter)s, but the procedure's usual model is %(make)s. "
            "Choose the meter model that you mean."
        )
        raise ValidationError(message % {"meter": namesake, "make": make})
    _refuse_lost_zeros(serial, make.meters().filter(customer=customer))
    return Meter(
        customer=customer,
        maker=make.maker,
        model=make.model,
        description=make.description,
        serial=serial,
    )


def _only_one(owned: list[Meter], serial: str, customer: Customer) -> Meter:
    names = {"customer": customer, "serial": serial}
    if not owned:
        message = _("%(customer)s has no meter %(serial)s yet. Choose its meter model.")
        raise ValidationError(message % names)
    if len(owned) > 1:
        message = _("%(customer)s has several meters %(serial)s. Choose the meter model.")
        raise ValidationError(message % names)
    return owned[0]


def _refuse_lost_zeros(serial: str, meters: QuerySet[Meter]) -> None:
    """A spreadsheet drops leading zeros, and the meter would then be on record twice."""
    if not (serial.isdecimal() and (digits := serial.lstrip("0"))):
        return
    for meter in meters.filter(serial__endswith=digits):
        if meter.serial.lstrip("0") == digits:
            message = _(
                "%(serial)s differs from the meter %(meter)s only in its leading zeros. Correct "
                "the number. If it is another meter, add it on the customer's page first."
            )
            raise ValidationError(
                with_link(message % {"serial": serial, "meter": meter}, meter.customer)
            )
