from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models import Customer, Meter
from calibrations.meters.models.customers import require_live
from flowlab.history.models import Record
from reports.models import Report


class Email(Record):
    """One message to one customer, word for word, and what became of it."""

    class Kind(models.TextChoices):
        CERTIFICATES = "certificates", _("Certificates")
        REMINDER = "reminder", _("Reminder")

    class Status(models.TextChoices):
        PENDING = "pending", _("Pending")
        SENDING = "sending", _("Sending")
        SENT = "sent", _("Sent")
        FAILED = "failed", _("Failed")
        UNCERTAIN = "uncertain", _("Uncertain")

    kind = models.CharField(_("kind"), max_length=12, choices=Kind)
    customer = models.ForeignKey(
        Customer, models.PROTECT, verbose_name=_("customer"), related_name="emails"
    )
    address = models.EmailField(_("sent to"))
    reply_to = models.EmailField(_("replies go to"), blank=True)
    subject = models.TextField(_("subject"))
    body = models.TextField(_("text"))
    message_id = models.CharField("Message-ID", max_length=300)
    """The mail server's log names the message by this."""
    status = models.CharField(
        _("status"), max_length=10, choices=Status, default=Status.PENDING, db_index=True
    )
    sent_at = models.DateTimeField(_("sent"), null=True, blank=True)
    """When the mail server accepted it."""
    error = models.TextField(_("what went wrong"), blank=True)

    class Meta:
        verbose_name = _("email to a customer")
        verbose_name_plural = _("emails to customers")

    def __str__(self) -> str:
        return str(_("Email %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("email", args=[self.pk])

    @property
    def is_under_way(self) -> bool:
        return self.status in (self.Status.PENDING, self.Status.SENDING)


class Enclosure(models.Model):
    """A certificate whose PDF is attached to an email."""

    email = models.ForeignKey(Email, models.PROTECT, related_name="enclosures")
    report = models.ForeignKey(Report, models.PROTECT, related_name="enclosures")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.report)


class Reminder(models.Model):
    """A due date that an email names."""

    email = models.ForeignKey(Email, models.PROTECT, related_name="reminders")
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+")
    due_on = models.DateField()

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.meter)


class MeterInterval(Record):
    """An interval that was agreed outside a certificate. A new one takes the place of the last."""

    meter = models.ForeignKey(
        Meter, models.PROTECT, verbose_name=_("meter"), related_name="intervals"
    )
    months = models.PositiveSmallIntegerField(
        _("months between calibrations"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(600)],
        help_text=_(
            "Leave it empty if the meter needs no more calibrations, for example because it was "
            "scrapped."
        ),
    )
    note = models.CharField(
        _("note"),
        max_length=300,
        blank=True,
        help_text=_("For example, who asked for this interval."),
    )

    class Meta:
        verbose_name = _("interval of a meter")
        verbose_name_plural = _("intervals of meters")

    def __str__(self) -> str:
        return str(_("Interval of %s") % self.meter)

    def get_absolute_url(self) -> str:
        return reverse("meter", args=[self.meter_id])

    def clean(self) -> None:
        require_live(self, "meter")
