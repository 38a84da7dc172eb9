from django.conf import settings
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.history.models import Record


class Reminders(Record):
    """How early the lab wants to be told. There is one row."""

    window_days = models.PositiveSmallIntegerField(
        _("days of warning before a due date"),
        default=30,
        validators=[MaxValueValidator(730)],
        help_text=_("From then on, a certificate, check or meter is shown as due soon."),
    )
    by_email = models.BooleanField(
        _("send email about due dates and documents"),
        default=True,
        help_text=_(
            "Emails go to users who have an email address, and to customers who have agreed to "
            "reminders. Flowlab needs a mail server to send them."
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("reminders")

    def __str__(self) -> str:
        return str(_("Reminders"))

    def get_absolute_url(self) -> str:
        return reverse("lab")

    @classmethod
    def current(cls) -> "Reminders":
        return cls.objects.order_by("pk").first() or cls()


class Told(models.Model):
    """A person was emailed about this, so is not again."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    about = models.CharField(max_length=100)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "about"], name="told_once")]

    def __str__(self) -> str:
        return self.about
