"""Each edit of a procedure or a meter model makes a version, which its history keeps."""

import math
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters.models.customers import is_void, with_link
from calibrations.meters.models.jobs import JobSettings
from calibrations.meters.models.line import ROLES, require_fitting
from calibrations.meters.models.settings import CalibrationSettings, MeterSettings
from flowlab.formatting import formats
from flowlab.metrology.meters.water_meters import WaterMeterSize
from flowlab.units import VOLUME_FLOW
from installations.models import Installation


class Versioned:
    """Reads a record's earlier versions from its history."""

    history: Any
    version: int

    def versions(self) -> Any:
        """Return the history's rows, the newest first. Voiding makes no version to work by."""
        return self.history.filter(void_reason="").order_by("-history_id")

    def at_version(self, version: int) -> Self | None:
        """Return the record as it was. It is for reading, and must never be saved."""
        row = self.versions().filter(version=version).first()
        return row.instance if row else None

    @property
    def with_version(self) -> str:
        return _("%(name)s, version %(version)d") % {"name": self, "version": self.version}


class MeterModel(Versioned, MeterSettings):
    """What all meters of one make have in common."""

    maker = models.CharField(_("maker"), max_length=100)
    model = models.CharField(_("model"), max_length=100)
    description = models.CharField(
        _("type and size"), max_length=200, blank=True, help_text=_("For example: turbine, DN 50.")
    )

    class Meta:
        verbose_name = _("meter model")

    def __str__(self) -> str:
        return f"{self.maker} {self.model}"

    def get_absolute_url(self) -> str:
        return reverse("meter-model", args=[self.pk])

    @classmethod
    def named(cls, maker: str, model: str) -> Self | None:
        return cls.objects.live().filter(maker__iexact=maker, model__iexact=model).first()

    def clean(self) -> None:
        if (twin := self.named(self.maker, self.model)) and twin != self:
            message = _(
                "This model already exists. Add the size to its name to tell the two apart."
            )
            raise ValidationError({"model": with_link(message, twin)})
        self.clean_settings()

    def check_voidable(self) -> None:
        if procedure := Procedure.objects.live().filter(meter_model=self).first():
            message = _("The procedure “%s” uses this model. Edit the procedure first.") % procedure
            raise ValidationError(with_link(message, procedure))


class Procedure(Versioned, JobSettings, CalibrationSettings):
    """How the lab calibrates one kind of meter."""

    name = models.CharField(
        _("name"), max_length=150, help_text=_("Certificates show this name and the version.")
    )
    installation = models.ForeignKey(
        Installation,
        models.PROTECT,
        verbose_name=_("usual rig"),
        null=True,
        blank=True,
        related_name="+",
    )
    meter_model = models.ForeignKey(
        MeterModel,
        models.PROTECT,
        verbose_name=_("usual meter model"),
        null=True,
        blank=True,
        related_name="procedures",
        help_text=_("New meters get this model, unless you choose another when you receive them."),
    )

    class Meta:
        verbose_name = _("procedure")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("procedure", args=[self.pk])

    def clean(self) -> None:
        same_name = Procedure.objects.live().filter(name__iexact=self.name)
        if twin := same_name.exclude(pk=self.pk or 0).first():
            message = _(
                "A procedure with this name already exists. Edit that procedure to make a new "
                "version."
            )
            raise ValidationError({"name": with_link(message, twin)})
        for name in ("installation", "meter_model"):
            if (related := getattr(self, name)) and related.void_reason:
                raise ValidationError({name: is_void(related)})
        if not self.plan:
            raise ValidationError({"plan": _("A procedure needs at least one flow point.")})
        self.clean_plan()
        self.clean_settings(complete=False)
        if self.installation_id:
            require_fitting(self, self.spec, self.installation_id)
        elif any(getattr(self, role) for role in ROLES):
            message = _("Choose the rig to which the instruments belong.")
            raise ValidationError({"installation": message})
        self._require_test_flows()
        if self.meter_model and (problem := self.why_not_for(self.meter_model)):
            raise ValidationError({"meter_model": problem})

    def _require_test_flows(self) -> None:
        """Otherwise no meter could conform, which would only be seen after its runs."""
        if self.q3_m3_s is None or self.ratio is None:
            return
        forward = [row["flow_m3_s"] for row in self.plan if self.direction_of(row) == "forward"]
        for window in WaterMeterSize(q3_m3_s=self.q3_m3_s, ratio=self.ratio).windows():
            if not any(map(window.holds, forward)):
                message = _(
                    "A water meter of this Q3 and R needs a flow from %(low)s to %(high)s. Add "
                    "one, or fill in the procedure from Q3 and R again."
                )
                ends = {"low": window.from_m3_s, "high": window.to_m3_s}
                texts = {
                    end: formats.amount(flow, VOLUME_FLOW, self.flow_unit, 4)
                    for end, flow in ends.items()
                }
                raise ValidationError({"plan": message % texts})

    def why_not_for(self, meter: MeterSettings) -> str:
        """Say if a water meter is of another size. Its flows and limits would then be wrong."""
        pairs = ((self.q3_m3_s, meter.q3_m3_s), (self.ratio, meter.ratio))
        if not any(a and b and not math.isclose(a, b, rel_tol=1e-3) for a, b in pairs):
            return ""
        return _("%(meter)s has %(own)s, but this procedure is for %(other)s.") % {
            "meter": meter,
            "own": size_text(meter, self.flow_unit),
            "other": size_text(self, self.flow_unit),
        }


def size_text(meter: MeterSettings, flow_unit: str) -> str:
    """Return a water meter's Q3 and R, or nothing for another meter."""
    if meter.q3_m3_s is None:
        return ""
    return f"Q3 = {formats.amount(meter.q3_m3_s, VOLUME_FLOW, flow_unit)}, R{meter.ratio:g}"
