from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from flowlab.files.models import StoredFile
from flowlab.formatting import formats
from flowlab.history.models import Record
from flowlab.history.validators import not_in_future
from flowlab.metrology.rigs.drift import LONGEST_DAYS
from flowlab.metrology.stats.screening import Outlier
from flowlab.tables import Table
from installations import kinds
from installations.kinds.base import NO_READINGS, CheckKind
from installations.models.instruments import Instrument
from installations.models.rigs import Installation
from installations.models.tanks import Tank


class OutlierRow(Outlier):
    """A flagged or decided reading of a check."""

    row: int
    """Its place in the check's `rows`, counted from 1."""


class Check(Record):
    """One check of any kind. It is valid from its time until a later check replaces it."""

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="checks"
    )
    tank = models.ForeignKey(
        Tank, models.PROTECT, verbose_name=_("tank"), null=True, blank=True, related_name="+"
    )
    instrument = models.ForeignKey(
        Instrument,
        models.PROTECT,
        verbose_name=_("instrument"),
        null=True,
        editable=False,
        related_name="+",
    )
    kind = models.CharField(_("kind of check"), max_length=40, choices=kinds.choices)
    performed_at = models.DateTimeField(
        _("date and time of the check"),
        blank=True,
        validators=[not_in_future],
        help_text=_("If empty, the present time is used. Runs made after it use this check."),
    )
    due_on = models.DateField(
        _("due date of the next check"),
        null=True,
        blank=True,
        help_text=_(
            "Most labs repeat a check every year. If you leave this empty, it is due in five years."
        ),
    )
    note = models.TextField(_("note"), blank=True, max_length=2000)
    standards = models.JSONField(_("standard weights used"), default=list, blank=True)
    """Ids of instruments; a list, so that the history holds it."""
    options = models.JSONField(_("options"), default=dict, blank=True)

    layout = models.CharField(_("layout"), max_length=40, editable=False)
    rows = models.JSONField(_("readings"), editable=False)
    entered = models.JSONField(default=dict, editable=False)
    """The readings as they were written: `units` and `rows`."""
    original = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("original file"),
        null=True,
        editable=False,
        related_name="+",
    )

    attachments = models.JSONField(_("attachments"), default=list, editable=False)
    """The `id`, `name` and `sha256` of stored files; a list, so that the history holds it."""

    input = models.JSONField(editable=False)
    result = models.JSONField(editable=False)
    software = models.CharField(_("software version"), max_length=30, editable=False)
    methods = models.PositiveIntegerField(editable=False)

    part_of_setup = True
    unlisted = ("entered", "input", "result", "methods")

    class Meta:
        verbose_name = _("check")

    def __str__(self) -> str:
        return f"{self.spec.title}, {formats.moment(timezone.localdate(self.performed_at))}"

    def get_absolute_url(self) -> str:
        return reverse("check", args=[self.pk])

    def clean(self) -> None:
        if self.due_on and self.due_on < timezone.localdate(self.performed_at):
            raise ValidationError({"due_on": _("The due date cannot be before the check.")})

    @property
    def due_by(self) -> date:
        return self.due_after(timezone.localdate(self.performed_at))

    def due_after(self, performed_on: date) -> date:
        """Return the due date. Without one, it is the longest that any history could support."""
        return self.due_on or performed_on + timedelta(days=LONGEST_DAYS)

    @property
    def spec(self) -> CheckKind:
        return kinds.by_slug()[self.kind]

    @property
    def table(self) -> Table:
        if not self.spec.layouts:
            return NO_READINGS
        layout = next(layout for layout in self.spec.layouts if layout.name == self.layout)
        units, entered = self.entered.get("units", {}), self.entered.get("rows", [])
        lines = list(range(1, len(self.rows) + 1))
        return Table(layout, self.rows, lines, units, entered, self.entered.get("origin", ""))

    @property
    def outliers(self) -> list[OutlierRow]:
        """Each flagged or decided reading, with its `row` in the table, counted from 1."""
        series = self.spec.series(self.rows) if self.spec.series else []
        return [
            each | {"row": series[each["series"]][each["index"]] + 1}
            for each in self.result.get("outliers", [])
        ]

    @property
    def finding_count(self) -> int:
        return len(self.result["findings"])
