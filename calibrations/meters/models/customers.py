from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from flowlab.formatting.locale import CERTIFICATE_LANGUAGES
from flowlab.history.models import Record
from flowlab.refusals import Link, Mendable


def with_link(message: Any, record: Any) -> Mendable:
    """Return a refusal with a link to the page of the record that causes it."""
    return Mendable(message, Link(_("Open %s") % record, record.get_absolute_url()))


def is_void(record: Any) -> Mendable:
    return with_link(_("%s is void.") % record, record)


def require_live(record: Record, *names: str) -> None:
    """A new record may not be built on a void one."""
    for name in () if record.pk else names:
        if (related := getattr(record, name)).void_reason:
            raise ValidationError({name: is_void(related)})


def _languages() -> list[tuple[str, Any]]:
    """Given as a function, so that a further language needs no migration."""
    return list(dict(CERTIFICATE_LANGUAGES).items())


class Customer(Record):
    name = models.CharField(_("name"), max_length=200)
    address = models.TextField(_("address"), max_length=500)
    contact = models.CharField(_("contact person"), max_length=200, blank=True)
    email = models.EmailField(_("email"), blank=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)
    wants_reminders = models.BooleanField(
        _("the customer agrees to an email reminder when a meter is due"), default=False
    )
    language = models.CharField(
        _("language of certificates"),
        max_length=5,
        choices=_languages,
        blank=True,
        help_text=_("Leave it empty to use the lab's usual language."),
    )
    second_language = models.CharField(
        _("second language"),
        max_length=5,
        choices=_languages,
        blank=True,
        help_text=_("It is printed beside the first language."),
    )

    class Meta:
        verbose_name = _("customer")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("customer", args=[self.pk])

    def clean(self) -> None:
        if self.wants_reminders and not self.email:
            raise ValidationError({"email": _("Reminders need an email address.")})
        if self.second_language and not self.language:
            raise ValidationError({"language": _("Choose the first language too.")})
        if self.second_language and self.second_language == self.language:
            raise ValidationError(
                {"second_language": _("The second language must differ from the first.")}
            )

    def check_voidable(self) -> None:
        if meter := Meter.objects.live().filter(customer=self).first():
            message = _("This customer still has the meter %s. Void the meter first.") % meter
            raise ValidationError(with_link(message, meter))


class Meter(Record):
    customer = models.ForeignKey(
        Customer, models.PROTECT, verbose_name=_("customer"), related_name="meters"
    )
    maker = models.CharField(_("maker"), max_length=100)
    model = models.CharField(_("model"), max_length=100)
    serial = models.CharField(_("serial number"), max_length=100, db_index=True)
    description = models.CharField(
        _("type and size"), max_length=200, blank=True, help_text=_("For example: turbine, DN 50.")
    )
    tag = models.CharField(_("customer's own tag"), max_length=100, blank=True)

    class Meta:
        verbose_name = _("meter")

    def __str__(self) -> str:
        return f"{self.maker} {self.model} · {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("meter", args=[self.pk])

    def clean(self) -> None:
        require_live(self, "customer")
        same = {f"{name}__iexact": getattr(self, name) for name in ("maker", "model", "serial")}
        if twin := Meter.objects.live().filter(**same).exclude(pk=self.pk or 0).first():
            message = _("A meter with this maker, model and serial number already exists.")
            raise ValidationError({"serial": with_link(message, twin)})

    def check_voidable(self) -> None:
        if calibration := self.calibrations.filter(void_reason="").first():
            message = _("This meter is part of %s. Void its calibration first.") % calibration.job
            raise ValidationError(with_link(message, calibration))
