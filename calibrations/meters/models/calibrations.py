from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts, outputs
from calibrations.meters.models.customers import Customer, Meter, require_live
from calibrations.meters.models.jobs import CalibrationJob
from calibrations.meters.models.line import instrument_field, require_fitting
from flowlab import units
from flowlab.calc import parse
from flowlab.history.models import Record
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.meters.limits import Zone, require_apart
from flowlab.tables import Layout
from flowlab.web.fields import Measure

_ROLLS_OVER = _("Only if it may pass its end in a run: 100 000 for a register of five digits.")
_ZERO_LIMIT = _("The most that the meter may show at rest. Conformity then needs a zero test.")


class Stage(models.TextChoices):
    AS_FOUND = "as-found", _("As found")
    AS_LEFT = "as-left", _("As left")


class MeterCalibration(Record):
    """One meter in one job: how it is read, and what it is judged against."""

    class Rule(models.TextChoices):
        SIMPLE = "simple", _("Simple acceptance")
        GUARD_BAND = "guard-band", _("Guard band of U")
        NON_BINARY = "non-binary", _("Guard band of U, with conditional verdicts")

    job = models.ForeignKey(
        CalibrationJob, models.PROTECT, verbose_name=_("job"), related_name="calibrations"
    )
    meter = models.ForeignKey(
        Meter, models.PROTECT, verbose_name=_("meter"), related_name="calibrations"
    )
    customer = models.ForeignKey(
        Customer,
        models.PROTECT,
        verbose_name=_("customer on the certificate"),
        null=True,
        blank=True,
        related_name="+",
        help_text=_("Empty means the meter's owner. An amendment stays with its first customer."),
    )
    received_on = models.DateField(_("received on"))
    condition = models.CharField(
        _("condition on receipt"), max_length=300, help_text=_("Such as: clean, seals intact.")
    )

    output = models.CharField(_("read by"), max_length=20, choices=outputs.choices)
    unit = models.CharField(
        _("unit"),
        max_length=20,
        blank=True,
        help_text=_("Of its readings, whatever a log's header says; for pulses, of the K-factor."),
    )
    channel = models.CharField(
        _("logger's column"),
        max_length=100,
        blank=True,
        help_text=_("If the signal is logged: its heading in the file, or a part such as 103."),
    )
    resolution_m3 = Measure(_("resolution"), units.VOLUME, unit="l", least=0, optional=True)
    resolution_kg = Measure(_("resolution"), units.MASS, least=0, optional=True)
    resolution_m3_s = Measure(_("resolution"), units.VOLUME_FLOW, least=0, optional=True)
    resolution_kg_s = Measure(_("resolution"), units.MASS_FLOW, unit="kg/h", least=0, optional=True)
    resolution_a = Measure(_("resolution"), outputs.CURRENT, unit="mA", least=0, optional=True)
    nominal_k_per_m3 = Measure(
        _("nominal K-factor"),
        outputs.K_VOLUME,
        unit="pulses/l",
        above=0,
        optional=True,
        help_text=_("With it, errors are stated too."),
    )
    nominal_k_per_kg = Measure(
        _("nominal K-factor"),
        outputs.K_MASS,
        above=0,
        optional=True,
        help_text=_("With it, errors are stated too."),
    )
    flow_at_4_ma_m3_s = Measure(_("flow at 4 mA"), units.VOLUME_FLOW, optional=True)
    flow_at_20_ma_m3_s = Measure(_("flow at 20 mA"), units.VOLUME_FLOW, above=0, optional=True)
    flow_at_4_ma_kg_s = Measure(_("flow at 4 mA"), units.MASS_FLOW, unit="kg/h", optional=True)
    flow_at_20_ma_kg_s = Measure(
        _("flow at 20 mA"), units.MASS_FLOW, unit="kg/h", above=0, optional=True
    )
    rolls_over_at_m3 = Measure(
        _("register rolls over at"), units.VOLUME, above=0, optional=True, help_text=_ROLLS_OVER
    )
    rolls_over_at_kg = Measure(
        _("register rolls over at"), units.MASS, above=0, optional=True, help_text=_ROLLS_OVER
    )
    rolls_over_at_pulses = Measure(
        _("logged count rolls over at"),
        above=0,
        optional=True,
        help_text=_("Only for a logger's count, such as 65536."),
    )
    thermometer = instrument_field(
        _("thermometer at the meter"),
        _("Its certificate corrects the temperatures that you enter."),
    )
    pressure_gauge = instrument_field(_("pressure gauge at the meter"))
    readout = instrument_field(_("counter or ammeter"))
    readout_expanded_rel = Measure(
        _("further uncertainty of the readout"),
        units.RATIO,
        unit="%",
        least=0,
        optional=True,
        help_text=_("U (k = 2) of a logger that is not on record, relative to the flow."),
    )

    pooled_std_rel = Measure(
        _("repeatability known from earlier work"),
        units.RATIO,
        unit="%",
        least=0,
        optional=True,
        help_text=_("A standard deviation, for flows with a single run."),
    )
    pooled_dof = Measure(_("its degrees of freedom"), least=1, optional=True)
    pool_repeats = models.BooleanField(
        _("let single runs borrow the scatter of the repeated flows"),
        default=False,
        help_text=_("Only if the meter is known to scatter alike at all of these flows."),
    )
    degree = models.PositiveSmallIntegerField(
        _("degree of the fitted curve"),
        null=True,
        blank=True,
        choices=[(degree, str(degree)) for degree in range(7)],
        help_text=_("Leave empty for the lowest that the runs support."),
    )
    adjustment = models.TextField(
        _("adjustment or repair"),
        blank=True,
        max_length=1000,
        help_text=_("What was done between the runs as found and as left."),
    )
    interval_months = models.PositiveSmallIntegerField(
        _("interval that the customer asks for (months)"),
        null=True,
        blank=True,
        help_text=_("A certificate names an interval only if the customer has asked."),
    )

    specification = models.CharField(
        _("specification"),
        max_length=200,
        blank=True,
        help_text=_("Where the limits come from, as the certificate is to name it."),
    )
    limits = models.JSONField(_("limits of error"), default=list, blank=True)
    zero_limit_m3_s = Measure(
        _("limit at zero flow"), units.VOLUME_FLOW, least=0, optional=True, help_text=_ZERO_LIMIT
    )
    zero_limit_kg_s = Measure(
        _("limit at zero flow"),
        units.MASS_FLOW,
        unit="kg/h",
        least=0,
        optional=True,
        help_text=_ZERO_LIMIT,
    )
    rule = models.CharField(_("decision rule"), max_length=12, choices=Rule, default=Rule.SIMPLE)
    judged_with = models.CharField(
        _("uncertainty in the decision"),
        max_length=10,
        default="single",
        choices=[
            ("single", _("The uncertainty of a single run, as ISO 5168 advises")),
            ("mean", _("The uncertainty of the mean")),
        ],
    )

    class Meta:
        verbose_name = _("meter calibration")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["job", "meter"],
                condition=models.Q(void_reason=""),
                name="meter_once_in_a_job",
                violation_error_message=_("This meter is already in the job."),
            )
        ]

    def __str__(self) -> str:
        return str(self.meter)

    def get_absolute_url(self) -> str:
        return reverse("calibration", args=[self.pk])

    @property
    def spec(self) -> outputs.Output:
        return outputs.OUTPUTS[self.output]

    @property
    def shown_unit(self) -> str:
        if self.unit or self.output != "volume-rate":
            return self.unit or self.spec.usual_unit
        return self.job.flow_unit

    def figures(self) -> dict[str, float]:
        """Return the figures that describe the meter's output, under the method's names."""
        values = {name: getattr(self, field) for name, field in self.spec.figures.items()}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def states_errors(self) -> bool:
        return self.spec.kind != "pulses" or "nominal_k" in self.figures()

    @property
    def zero_limit(self) -> float | None:
        """The flow that the meter may show at rest, in m³/s or kg/s as it measures."""
        limit: float | None = getattr(self, self.spec.zero_limit_field)
        return limit

    def clean(self) -> None:
        require_live(self, "job", "meter")
        if self.customer and self.customer.void_reason:
            raise ValidationError({"customer": _("%s is void.") % self.customer})
        if self.received_on > timezone.localdate():
            raise ValidationError({"received_on": _("This day has not come yet.")})
        if (self.pooled_std_rel is None) != (self.pooled_dof is None):
            message = _("A known repeatability and its degrees of freedom go together.")
            raise ValidationError({"pooled_dof": message})
        self._clean_output()
        self._clean_limits()
        require_fitting(self, self.spec, self.job.installation_id)

    def _clean_output(self) -> None:
        spec, given = self.spec, self.figures()
        own = {*spec.figures.values(), spec.zero_limit_field}
        stray = {*outputs.FIGURES, "zero_limit_m3_s", "zero_limit_kg_s"} - own
        errors = {
            name: _("A meter that is read in this way has no such figure.")
            for name in sorted(stray)
            if getattr(self, name) is not None
        } | {
            field: _("A meter that is read in this way needs this.")
            for name, field in spec.figures.items()
            if name not in given and name not in outputs.OPTIONAL_FIGURES
        }
        if errors:
            raise ValidationError(errors)
        if spec.kind == "current" and given["flow_at_20_ma"] <= given["flow_at_4_ma"]:
            field = spec.figures["flow_at_20_ma"]
            raise ValidationError({field: _("This must be above the flow at 4 mA.")})
        try:
            self.unit = self.unit and spec.quantity.unit(self.unit)
        except units.NotUnderstood as error:
            raise ValidationError({"unit": str(error)}) from error

    def _clean_limits(self) -> None:
        if self.limits == [] and self.zero_limit is None:
            return
        if self.limits != []:
            _require_sound(self.limits)
        if not self.specification:
            raise ValidationError({"specification": _("Name the source of the limits.")})
        if not self.states_errors:
            raise ValidationError(_("Limits of error need the meter's nominal K-factor."))

    def comparison_layouts(self) -> list[Layout]:
        """Return the tables in which another lab's results for this meter can be given."""
        fitting = []
        if self.spec.kind == "pulses":
            fitting.append(layouts.OTHER_K_FACTORS[self.spec.measures])
        if self.states_errors:
            fitting.append(layouts.OTHER_ERRORS)
        return fitting


def _require_sound(limits: Any) -> None:
    table = layouts.checked([layouts.LIMITS_BY_VOLUME, layouts.LIMITS_BY_MASS], limits, "limits")
    zones = []
    for number, row in enumerate(table.rows, 1):
        try:
            zones.append(parse(Zone, layouts.without_blanks(row)))
            require_apart(zones)
        except Refusal as refusal:
            cause = str(refusal).removeprefix("input: ")
            raise ValidationError({"limits": f"Row {number}: {cause}"}) from refusal


class Comparison(Record):
    """Another lab's results for the same meter."""

    calibration = models.ForeignKey(
        MeterCalibration, models.PROTECT, verbose_name=_("calibration"), related_name="comparisons"
    )
    laboratory = models.CharField(_("the other laboratory"), max_length=200)
    reference = models.CharField(_("its certificate"), max_length=100, blank=True)
    stage = models.CharField(
        _("compare with our results"), max_length=10, choices=Stage, default=Stage.AS_FOUND
    )
    rows = models.JSONField(_("its results"), default=list, blank=True)

    class Meta:
        verbose_name = _("comparison")

    def __str__(self) -> str:
        return str(_("Comparison with %s") % self.laboratory)

    def get_absolute_url(self) -> str:
        return reverse("comparison", args=[self.pk])

    def clean(self) -> None:
        require_live(self, "calibration")
        table = layouts.checked(self.calibration.comparison_layouts(), self.rows, "rows")
        for number, row in enumerate(table.rows, 1):
            if any(value <= 0 for key, value in row.items() if key != "error_rel"):
                message = _("Row %d: the flow, a K-factor and the uncertainty must be above 0.")
                raise ValidationError({"rows": message % number})
