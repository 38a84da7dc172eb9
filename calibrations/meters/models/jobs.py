import math

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts
from calibrations.meters.models.customers import require_live
from calibrations.meters.outputs import COMPRESSIBILITY
from flowlab import units
from flowlab.formatting import formats
from flowlab.history.models import Record
from flowlab.web.fields import Measure
from installations.models import Installation

MOST_REPEATS = 100


class CalibrationJob(Record):
    """One set of runs on a rig, through one meter or several in series."""

    class StartStop(models.TextChoices):
        FLYING = "flying", _("Flying start and stop")
        STANDING = "standing", _("Standing start and stop")

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("installation"), related_name="+"
    )
    order = models.CharField(_("order number"), max_length=100, blank=True)
    procedure = models.CharField(
        _("the lab's procedure"), max_length=200, blank=True, help_text=_("Its name and version.")
    )
    start_stop = models.CharField(
        _("method"), max_length=10, choices=StartStop, default=StartStop.FLYING
    )
    ambient_temperature_c = Measure(
        _("room temperature"), units.TEMPERATURE, above=-60, optional=True
    )
    ambient_humidity_rel = Measure(
        _("relative humidity"), units.RATIO, unit="%", least=0, optional=True
    )
    compressibility_per_pa = Measure(
        _("compressibility of the liquid"),
        COMPRESSIBILITY,
        unit="/GPa",
        least=0,
        optional=True,
        help_text=_("Only for a liquid other than water, with a pressure read at the meter."),
    )
    conditions = models.TextField(
        _("mounting and other conditions"),
        blank=True,
        max_length=2000,
        help_text=_("Straight lengths, orientation, supply. Printed on the certificates."),
    )
    plan = models.JSONField(_("flow points"), default=list, blank=True)
    """Rows of `flow_m3_s` and `repeats`, in the order of work."""
    flow_unit = models.CharField(_("unit of flow"), max_length=20, default="m³/h")

    class Meta:
        verbose_name = _("calibration job")

    def __str__(self) -> str:
        return str(_("Job %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("calibration-job", args=[self.pk])

    def clean(self) -> None:
        require_live(self, "installation")
        try:
            self.flow_unit = units.VOLUME_FLOW.unit(self.flow_unit)
        except units.NotUnderstood as error:
            raise ValidationError({"flow_unit": str(error)}) from error
        if (self.ambient_humidity_rel or 0) > 1:
            raise ValidationError({"ambient_humidity_rel": _("This is above 100 %.")})
        if (self.ambient_temperature_c or 0) > 70:
            raise ValidationError({"ambient_temperature_c": _("This is above 70 °C.")})
        self._clean_plan()

    def _clean_plan(self) -> None:
        flows: list[float] = []
        for number, row in enumerate(layouts.checked([layouts.PLAN], self.plan, "plan").rows, 1):
            if row["flow_m3_s"] <= 0 or not 1 <= row["repeats"] <= MOST_REPEATS:
                message = _("Row %(row)d needs a flow above 0, and 1 to %(most)d repeats.")
                raise ValidationError({"plan": message % {"row": number, "most": MOST_REPEATS}})
            if any(math.isclose(row["flow_m3_s"], flow, rel_tol=1e-5) for flow in flows):
                raise ValidationError({"plan": _("Row %d repeats an earlier flow.") % number})
            flows.append(row["flow_m3_s"])
        for used in set(self.runs.values_list("planned_m3_s", flat=True)) if self.pk else ():
            if (point := self.point_at(used)) is None:
                message = _("The point %s has runs, so it must stay.")
                raise ValidationError({"plan": message % self.flow_text(used)})
            # A trip through another unit must not part a point from its runs.
            point["flow_m3_s"] = used

    def point_at(self, flow_m3_s: float) -> dict | None:
        close = (r for r in self.plan if math.isclose(r["flow_m3_s"], flow_m3_s, rel_tol=1e-6))
        return next(close, None)

    def flow_text(self, flow_m3_s: float) -> str:
        return formats.amount(flow_m3_s, units.VOLUME_FLOW, self.flow_unit)

    def check_voidable(self) -> None:
        if calibration := self.calibrations.filter(void_reason="").first():
            raise ValidationError(_("Void the calibration of %s first.") % calibration.meter)


class Capability(Record):
    """The lab's calibration and measurement capability on one rig, over a range of flow."""

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("installation"), related_name="+"
    )
    measures = models.CharField(
        _("quantity"),
        max_length=10,
        default="volume",
        choices=[("volume", _("Volume and volume flow")), ("mass", _("Mass and mass flow"))],
    )
    from_m3_s = Measure(_("from the flow"), units.VOLUME_FLOW, least=0)
    to_m3_s = Measure(_("to the flow"), units.VOLUME_FLOW, above=0)
    expanded_rel = Measure(
        _("CMC"),
        units.RATIO,
        unit="%",
        above=0,
        help_text=_("No certificate states a smaller combined uncertainty in this range."),
    )

    class Meta:
        verbose_name = _("CMC")

    def __str__(self) -> str:
        return f"CMC {formats.percent(self.expanded_rel, 3)}, {self.installation}"

    def get_absolute_url(self) -> str:
        return reverse("capability", args=[self.pk])

    def clean(self) -> None:
        require_live(self, "installation")
        if self.to_m3_s <= self.from_m3_s:
            raise ValidationError({"to_m3_s": _("This must be above the lower flow.")})
        if self.expanded_rel > 0.1:
            raise ValidationError({"expanded_rel": _("This is over 10 %. Check the unit.")})
