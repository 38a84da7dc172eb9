import json
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from typing_extensions import TypedDict

from calibrations.tracer.models.base import as_error, given_of
from calibrations.tracer.models.measurement import Measurement
from flowlab import units
from flowlab.calc import parse
from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.tracer import transit
from flowlab.metrology.tracer.figures import InjectionRow
from flowlab.web.fields import Measure


class Channel(TypedDict):
    """One detector's stored record."""

    time_s: list[float]
    signal: list[float]
    unit: str


def _file(label: Any) -> Any:
    return models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=label, null=True, editable=False, related_name="+"
    )


class Injection(Record):
    """A transit time that was read elsewhere, or the detectors' records. Records never change."""

    measurement = models.ForeignKey(
        Measurement, models.PROTECT, verbose_name=_("measurement"), related_name="injections"
    )
    number = models.PositiveIntegerField(_("number"), editable=False)
    transit_time_s = Measure(_("transit time"), units.TIME, above=0, optional=True)
    detectors = models.JSONField(_("detectors"), default=list, blank=True)
    """Each detector as `tracer-transit` takes it, but without its times and signal."""
    background_until_s = Measure(
        _("end of the background"),
        units.TIME,
        optional=True,
        help_text=_(
            "The time until which the records show no tracer. "
            "Leave empty to have the background found automatically."
        ),
    )
    clock_offset_s = Measure(
        _("time to add to the downstream record"),
        units.TIME,
        optional=True,
        help_text=_(
            "How much later the downstream recorder started, or how far its clock is behind. "
            "Enter 0 if both started together. You can leave it empty if both files have clock "
            "times."
        ),
    )
    note = models.TextField(_("note"), blank=True, max_length=2000)

    readings = _file(_("readings"))
    """A JSON list with one `Channel` for each detector."""
    reading_count = models.PositiveIntegerField(default=0, editable=False)
    origin = models.CharField(_("clock time of 0 s"), max_length=50, blank=True, editable=False)
    original = _file(_("original file"))
    downstream_original = _file(_("original downstream file"))
    entered = models.JSONField(default=dict, editable=False)

    unlisted = ("readings", "reading_count", "entered")

    class Meta:
        verbose_name = _("injection")
        constraints = [
            models.UniqueConstraint(fields=["measurement", "number"], name="one_injection_number")
        ]

    def __str__(self) -> str:
        return str(_("Injection %s") % self.number)

    def get_absolute_url(self) -> str:
        return reverse("tracer-injection", args=[self.pk])

    def clean(self) -> None:
        if bool(self.channels) == (self.transit_time_s is not None):
            message = _("An injection needs either a transit time or detector records.")
            raise ValidationError({"transit_time_s": message})
        for name in ("background_until_s", "clock_offset_s"):
            if not self.channels and getattr(self, name) is not None:
                raise ValidationError({name: _("This applies only to detector records.")})
        try:
            if self.channels:
                transit.detectors_of(parse(transit.Transit, self.records()))
        except Refusal as refusal:
            raise as_error(refusal, self) from refusal

    @cached_property
    def channels(self) -> list[Channel]:
        return json.loads(self.readings.data) if self.readings else []

    def records(self) -> JsonObject:
        """Return the input of `tracer-transit`. What all detectors share is given only once."""
        detectors = []
        for settings, channel in zip(self.detectors, self.channels, strict=True):
            time = channel["time_s"]
            if self.clock_offset_s and settings["section"] == "downstream":
                time = [moment + self.clock_offset_s for moment in time]
            own = {key: settings[key] for key in transit.Detector.model_fields if key in settings}
            detectors.append(own | {"time_s": time, "signal": channel["signal"]})
        shared = given_of(self, "background_until_s")
        for key in ("time_s", "signal"):
            if all(each[key] == detectors[0][key] for each in detectors):
                for each in detectors:
                    shared[key] = each.pop(key)
        return shared | {"detectors": detectors}

    def calculation(self) -> JsonObject:
        given = {"records": self.records()} if self.channels else given_of(self, "transit_time_s")
        return {"number": self.number} | given

    @property
    def result(self) -> InjectionRow | None:
        whole = self.measurement.result
        rows = whole["injections"] if whole else []
        return next((row for row in rows if row["number"] == self.number), None)
