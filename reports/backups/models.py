import sys
import tempfile
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.backup import automatic
from flowlab.history.models import Record
from reports import numbering
from reports.models import Report


class Plan(Record):
    """Where automatic backups go, and how many are kept. There is one row.

    `flowlab.backup.automatic` reads the column `folder` by its name before a migration.
    """

    folder = models.CharField(
        _("folder"),
        max_length=500,
        blank=True,
        help_text=_(
            "The full path of a folder on the server. Another disk or a network drive is "
            "safest. Anyone who can read a backup can read all of the lab's data. Leave this "
            "empty to use the default folder."
        ),
    )
    days = models.PositiveSmallIntegerField(
        _("daily backups to keep"),
        default=14,
        validators=[MinValueValidator(1), MaxValueValidator(3650)],
    )
    months = models.PositiveSmallIntegerField(
        _("monthly backups to keep"), default=12, validators=[MaxValueValidator(1200)]
    )

    class Meta:
        verbose_name = verbose_name_plural = _("backup plan")

    def __str__(self) -> str:
        return str(_("Backup plan"))

    def get_absolute_url(self) -> str:
        return reverse("backups")

    def clean(self) -> None:
        super().clean()
        # Windows puts quotation marks around a copied path.
        self.folder = self.folder.strip('"')
        if self.folder and (problem := _unfit(Path(self.folder))):
            raise ValidationError({"folder": problem})

    @classmethod
    def current(cls) -> "Plan":
        return cls.objects.order_by("pk").first() or cls()

    @property
    def folder_in_use(self) -> str:
        return self.folder or str(automatic.default_folder())


def _unfit(folder: Path) -> str:
    """Return the reason why backups cannot go into this folder, or nothing."""
    if not folder.is_absolute():
        return str(_("Write the full path, such as D:\\Backups or /mnt/backups."))
    try:
        # Static files are given to everyone, and an upgrade replaces the program's folders.
        programs = (Path(sys.prefix, "lib"), settings.ASSETS / "static")
        if any(folder.resolve().is_relative_to(each.resolve()) for each in programs):
            return str(
                _("This folder is part of the program. Choose a folder outside the program.")
            )
        if not folder.is_dir():
            return str(_("The server has no such folder. Create it first, or connect its drive."))
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        return str(_("The server cannot write into this folder: %s.") % error.strerror)
    return ""


class Backup(models.Model):
    """One attempt at an automatic backup."""

    class Cause(models.TextChoices):
        DAILY = "daily", _("Daily")
        SIGNING = "signing", _("After signing")
        REQUEST = "request", _("On request")

    cause = models.CharField(max_length=10, choices=Cause)
    started_at = models.DateTimeField(default=timezone.now)
    duration_s = models.FloatField(default=0)
    file = models.TextField(blank=True)
    size_bytes = models.BigIntegerField(default=0)
    problem = models.TextField(blank=True, help_text="Empty if the file was written and checked.")
    document_changes = models.BigIntegerField(default=0)
    """Grows whenever a document is signed, amended or withdrawn. It shows what a backup lacks."""

    def __str__(self) -> str:
        return self.file

    @property
    def status(self) -> str:
        return "failed" if self.problem else "done"


class Restoration(models.Model):
    """The lab was restored. Until an admin settles its numbers, everyone is warned.

    `flowlab.backup.identity` reads the column `restored_at` by its name.
    """

    backup_made_at = models.DateTimeField()
    restored_at = models.DateTimeField(default=timezone.now)
    numbers = models.JSONField(default=dict)
    """The last sequence number of each series that the backup knew."""
    settled_at = models.DateTimeField(null=True)
    settled_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )

    def __str__(self) -> str:
        return self.restored_at.isoformat()

    @classmethod
    def latest(cls) -> "Restoration | None":
        return cls.objects.order_by("pk").last()

    @property
    def last_numbers(self) -> list[str]:
        return [numbering.text_of(series, last) for series, last in sorted(self.numbers.items())]


class LostNumbers(Record):
    """Numbers that were issued after a backup was made, so that the restored lab lacks them."""

    series = models.CharField(_("series"), max_length=30)
    first = models.PositiveIntegerField(_("first number"))
    last = models.PositiveIntegerField(_("last number"))

    class Meta:
        verbose_name = verbose_name_plural = _("numbers issued after a backup")

    def __str__(self) -> str:
        first, last = (numbering.text_of(self.series, each) for each in (self.first, self.last))
        if first == last:
            return first
        return str(_("%(first)s to %(last)s") % {"first": first, "last": last})

    def get_absolute_url(self) -> str:
        return reverse("backups")

    def check_voidable(self) -> None:
        if Report.objects.filter(series=self.series, sequence=self.last + 1).exists():
            raise ValidationError(
                _(
                    "This record cannot be voided. A later number has been issued, and this record "
                    "explains the gap."
                )
            )

    @property
    def restorable(self) -> bool:
        """The numbers are recorded again instead, which checks them again."""
        return False

    @property
    def used_twice(self) -> list[str]:
        """The numbers that the restored lab issued again before they were recorded."""
        again = Report.objects.filter(series=self.series, sequence__range=(self.first, self.last))
        return list(again.order_by("sequence").values_list("number", flat=True))
