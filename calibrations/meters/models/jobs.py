import math

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts
from calibrations.meters.models.customers import require_live, with_link
from calibrations.meters.outputs import COMPRESSIBILITY
from flowlab import units
from flowlab.formatting import formats
from flowlab.history.models import Record
from flowlab.metrology.meters.figures import Direction
from flowlab.refusals import Link
from flowlab.tables.layout import Row
from flowlab.web.fields import Measure
from installations.models import Installation, Tank
from installations.quantities import VISCOSITY

MOST_REPEATS = 100


class JobSettings(Record):
    """The flows and the way of work. A job shares these fields with a procedure."""

    class StartStop(models.TextChoices):
        FLYING = "flying", _("Flying start and stop")
        STANDING = "standing", _("Standing start and stop")

    class CertificateLayout(models.TextChoices):
        SHORT = "short", _("Short")
        FULL = "full", _("Full")

    start_stop = models.CharField(
        _("start and stop method"),
        max_length=10,
        choices=StartStop,
        default=StartStop.FLYING,
        help_text=_(
            "Flying: the liquid already flows when the run starts. Standing: the flow starts and "
            "stops with the run. A tank that is filled through a valve always has a standing "
            "start."
        ),
    )
    compressibility_per_pa = Measure(
        _("compressibility of the liquid"),
        COMPRESSIBILITY,
        unit="/GPa",
        least=0,
        optional=True,
        help_text=_(
            "Needed only if the liquid is not water and you read the pressure at the meter."
        ),
    )
    temperature_spread_k = Measure(
        _("largest temperature spread at one flow point"),
        units.TEMPERATURE_STEP,
        above=0,
        most=50,
        optional=True,
        help_text=_(
            "Runs whose temperatures differ by more are reported separately. If you leave it "
            "empty, 5 K is used."
        ),
    )
    conditions = models.TextField(
        _("mounting and other conditions"),
        blank=True,
        max_length=2000,
        help_text=_(
            "For example, straight pipe lengths, orientation and power supply. This is printed on "
            "the certificates."
        ),
    )
    plan = models.JSONField(_("flow points"), default=list, blank=True)
    """Rows of `flow_m3_s`, `repeats` and optionally `direction`, in the order of work."""
    flow_unit = models.CharField(_("flow unit"), max_length=20, default="m³/h")
    certificate_layout = models.CharField(
        _("layout of the certificate"),
        max_length=10,
        choices=CertificateLayout,
        blank=True,
        help_text=_("New drafts use this layout. Leave it empty to use the lab's usual layout."),
    )

    class Meta:
        abstract = True

    def clean_plan(self) -> None:
        try:
            self.flow_unit = units.VOLUME_FLOW.unit(self.flow_unit)
        except units.NotUnderstood as error:
            raise ValidationError({"flow_unit": str(error)}) from error
        for number, row in enumerate(layouts.checked([layouts.PLAN], self.plan, "plan").rows, 1):
            if row["flow_m3_s"] <= 0 or not 1 <= row["repeats"] <= MOST_REPEATS:
                message = _("Row %(row)d needs a flow above 0, and 1 to %(most)d repeats.")
                raise ValidationError({"plan": message % {"row": number, "most": MOST_REPEATS}})
            if self.point_at(row["flow_m3_s"], self.direction_of(row), rel_tol=1e-5) is not row:
                raise ValidationError(
                    {
                        "plan": _("Row %d has the same flow as an earlier row. Remove one of them.")
                        % number
                    }
                )

    @staticmethod
    def direction_of(row: Row) -> Direction:
        return "reverse" if row.get("direction") == "reverse" else "forward"

    def point_at(
        self, flow_m3_s: float, direction: str = "forward", rel_tol: float = 1e-6
    ) -> Row | None:
        """Return the plan's first row with this flow and direction."""
        same_way = (row for row in self.plan if self.direction_of(row) == direction)
        close = (r for r in same_way if math.isclose(r["flow_m3_s"], flow_m3_s, rel_tol=rel_tol))
        return next(close, None)

    def flow_text(self, flow_m3_s: float, direction: str = "forward") -> str:
        flow = formats.amount(flow_m3_s, units.VOLUME_FLOW, self.flow_unit)
        return str(_("%s in reverse") % flow) if direction == "reverse" else flow


class CalibrationJob(JobSettings):
    """One set of runs on a rig, through one meter or several in series."""

    installation = models.ForeignKey(
        Installation, models.PROTECT, verbose_name=_("rig"), related_name="+"
    )
    order = models.CharField(_("order number"), max_length=100, blank=True)
    procedure = models.CharField(
        _("procedure"),
        max_length=200,
        blank=True,
        help_text=_("The name and version of the lab's procedure."),
    )
    stored_procedure = models.ForeignKey(
        "procedures.Procedure",
        models.PROTECT,
        verbose_name=_("stored procedure"),
        null=True,
        editable=False,
        related_name="jobs",
    )
    """The job and its calibrations hold copies of its settings, so a later edit changes neither."""
    procedure_version = models.PositiveIntegerField(
        _("version of the procedure"), null=True, editable=False
    )
    ambient_temperature_c = Measure(
        _("room temperature"), units.TEMPERATURE, above=-60, optional=True
    )
    ambient_humidity_rel = Measure(
        _("relative humidity"), units.RATIO, unit="%", least=0, optional=True
    )

    viscosity_m2_s = Measure(
        _("viscosity of the liquid"),
        VISCOSITY,
        unit="mm²/s",
        above=0,
        most=0.1,
        optional=True,
        help_text=_(
            "Needed only for a turbine meter in a liquid other than water. Enter the value at the "
            "test temperature."
        ),
    )
    site = models.CharField(
        _("place of work"),
        max_length=300,
        blank=True,
        help_text=_("The site's name and address. Leave it empty for work in the lab."),
    )
    site_findings = models.TextField(
        _("conditions on site"),
        blank=True,
        max_length=2000,
        help_text=_(
            "For example, bends and valves before the meter, pulsation, gas, deposits or weather."
        ),
    )
    installation_effect_rel = Measure(
        _("allowance for installation effects"),
        units.RATIO,
        unit="%",
        least=0,
        most=0.1,
        optional=True,
        help_text=_(
            "The largest error that the conditions on site could cause. It is included in the "
            "uncertainty."
        ),
    )

    class Meta:
        verbose_name = _("calibration job")

    def __str__(self) -> str:
        return str(_("Job %s") % self.pk)

    def get_absolute_url(self) -> str:
        return reverse("calibration-job", args=[self.pk])

    def edit_link(self) -> Link:
        return Link(_("Edit %s") % self, reverse("calibration-job-edit", args=[self.pk]))

    @property
    def display_units(self) -> dict[str, str]:
        """The rig's display units, with flows in the unit that the job was planned in."""
        of_rig = self.installation.display_units if self.installation_id else {}
        return of_rig | {units.VOLUME_FLOW.name: self.flow_unit}

    def clean(self) -> None:
        require_live(self, "installation")
        if not self.pk:
            self.installation.require_in_service(timezone.localdate())
        if (self.ambient_humidity_rel or 0) > 1:
            raise ValidationError(
                {"ambient_humidity_rel": _("The humidity cannot be above 100 %.")}
            )
        if (self.ambient_temperature_c or 0) > 70:
            raise ValidationError(
                {"ambient_temperature_c": _("The room temperature is above 70 °C. Check the unit.")}
            )
        if self.site_findings and not self.site:
            raise ValidationError(
                {"site": _("You entered conditions on site. Enter the place of work too.")}
            )
        if self.viscosity_m2_s and self.installation.liquid == "water":
            raise ValidationError(
                {
                    "viscosity_m2_s": _(
                        "Flowlab computes the viscosity of water. Leave this field empty."
                    )
                }
            )
        if self.has_only_valves():
            self.start_stop = self.StartStop.STANDING
        self.clean_plan()
        self._keep_points_with_runs()
        self._keep_procedure()

    def _keep_points_with_runs(self) -> None:
        used = set(self.runs.values_list("planned_m3_s", "direction")) if self.pk else ()
        for flow, direction in used:
            if (point := self.point_at(flow, direction)) is None:
                message = _("The flow point %s has runs, so it cannot be removed.")
                raise ValidationError({"plan": message % self.flow_text(flow, direction)})
            # A trip through another unit must not part a point from its runs.
            point["flow_m3_s"] = flow

    def _keep_procedure(self) -> None:
        same = CalibrationJob.objects.filter(pk=self.pk or 0, procedure=self.procedure)
        if self.pk and self.stored_procedure_id and not same.exists():
            message = _(
                "This job was made from a stored procedure, so the procedure's name cannot be "
                "changed."
            )
            raise ValidationError({"procedure": message})

    def has_only_valves(self) -> bool:
        ways = {tank.weighing for tank in self.installation.tanks.filter(void_reason="")}
        return bool(ways) and ways <= {Tank.Weighing.STANDING, Tank.Weighing.VOLUMETRIC}

    def flows_out_of_range(self, rig: Installation | None = None) -> list[str]:
        """Return in words the planned flows that its own rig, or another, cannot give."""
        rig = rig or self.installation
        # The same flow, typed in two units, may differ in its last bit.
        low, high = rig.min_flow_m3_s * (1 - 1e-9), rig.max_flow_m3_s * (1 + 1e-9)
        flows = (row["flow_m3_s"] for row in self.plan)
        return [self.flow_text(flow) for flow in flows if not low <= flow <= high]

    def check_voidable(self) -> None:
        if calibration := self.calibrations.filter(void_reason="").first():
            message = _("Void the calibration of %s first.") % calibration.meter
            raise ValidationError(with_link(message, calibration))
