"""How a meter is read and judged. A calibration shares these fields with what it is made from."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts, outputs
from calibrations.meters.models.line import instrument_field
from flowlab import units
from flowlab.calc import parse
from flowlab.history.models import Record
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.meters.limits import Zone, require_apart
from flowlab.web.fields import Measure

_ROLLS_OVER = _(
    "Needed only if the register can return to zero during a run. A register of five digits rolls "
    "over at 100 000."
)
_ZERO_LIMIT = _(
    "The largest flow that the meter may show at rest. With this limit, the meter needs a zero "
    "test to conform."
)
ZERO_LIMITS = ("zero_limit_m3_s", "zero_limit_kg_s")


class MeterSettings(Record):
    """How a meter is read, and a water meter's range of flow."""

    output = models.CharField(_("meter output"), max_length=20, choices=outputs.choices)
    unit = models.CharField(
        _("unit of the readings"),
        max_length=20,
        blank=True,
        help_text=_(
            "For pulses, choose the unit of the K-factor. This unit is also used for a logger's "
            "file, whatever its header says."
        ),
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
        help_text=_("If you enter it, the certificate states errors as well as K-factors."),
    )
    nominal_k_per_kg = Measure(
        _("nominal K-factor"),
        outputs.K_MASS,
        above=0,
        optional=True,
        help_text=_("If you enter it, the certificate states errors as well as K-factors."),
    )
    flow_at_4_ma_m3_s = Measure(_("flow at 4 mA"), units.VOLUME_FLOW, optional=True)
    flow_at_20_ma_m3_s = Measure(_("flow at 20 mA"), units.VOLUME_FLOW, above=0, optional=True)
    flow_at_4_ma_kg_s = Measure(_("flow at 4 mA"), units.MASS_FLOW, unit="kg/h", optional=True)
    flow_at_20_ma_kg_s = Measure(
        _("flow at 20 mA"), units.MASS_FLOW, unit="kg/h", above=0, optional=True
    )
    rolls_over_at_m3 = Measure(
        _("roll-over value of the register"),
        units.VOLUME,
        above=0,
        optional=True,
        help_text=_ROLLS_OVER,
    )
    rolls_over_at_kg = Measure(
        _("roll-over value of the register"),
        units.MASS,
        above=0,
        optional=True,
        help_text=_ROLLS_OVER,
    )
    rolls_over_at_pulses = Measure(
        _("roll-over value of the logged count"),
        above=0,
        optional=True,
        help_text=_("Needed only if the logger's count returns to zero, for example at 65536."),
    )
    pulse_timer_expanded_s = Measure(
        _("uncertainty of the pulse timer"),
        units.TIME,
        unit="ms",
        above=0,
        most=0.1,
        optional=True,
        help_text=_(
            "Needed only for pulse interpolation. Enter the expanded uncertainty (k = 2) of the "
            "time of the whole pulses. The bench then asks for that time."
        ),
    )
    bore_m = Measure(
        _("bore of a turbine meter"),
        units.LENGTH,
        unit="mm",
        above=0,
        most=5,
        optional=True,
        help_text=_(
            "If you enter it, the results also show the linearity, and the K-factor against "
            "Reynolds number."
        ),
    )
    body_expansion_per_k = Measure(
        _("linear expansion of the meter's body"),
        units.EXPANSION,
        unit="ppm/K",
        least=0,
        most=3e-4,
        optional=True,
        help_text=_("About 17 ppm/K for stainless steel."),
    )
    q3_m3_s = Measure(
        _("permanent flow, Q_3"),
        units.VOLUME_FLOW,
        unit="m³/h",
        above=0,
        optional=True,
        help_text=_("Only for a water meter."),
    )
    ratio = Measure(_("ratio R, Q_3/Q_1"), above=1.6, most=100_000, optional=True)

    class Meta:
        abstract = True

    @property
    def spec(self) -> outputs.Output:
        output = outputs.OUTPUTS[self.output]
        is_timed = output.kind == "pulses" and self.pulse_timer_expanded_s
        return output.interpolated() if is_timed else output

    def figures(self) -> dict[str, float]:
        """Return the figures that describe the meter's output, under the method's names."""
        values = {name: getattr(self, field) for name, field in self.spec.figures.items()}
        return {name: value for name, value in values.items() if value is not None}

    def lacking_figures(self) -> list[str]:
        """Return the fields that its output needs, and that are empty."""
        given = self.figures()
        return [
            field
            for name, field in self.spec.figures.items()
            if name not in given and name not in outputs.OPTIONAL_FIGURES
        ]

    def clean_settings(self, *, complete: bool = True) -> None:
        """Check the fields against each other. If not `complete`, figures may be left for later."""
        spec, given = self.spec, self.figures()
        own = {*spec.figures.values(), spec.zero_limit_field}
        errors = {
            name: _("This field does not apply to the chosen meter output. Leave it empty.")
            for name in sorted({*outputs.FIGURES, *ZERO_LIMITS} - own)
            if getattr(self, name, None) is not None
        }
        if complete:
            message = _("This field is required for the chosen meter output.")
            errors |= dict.fromkeys(self.lacking_figures(), message)
        if complete and self.body_expansion_per_k is not None and self.bore_m is None:
            errors["bore_m"] = _("You entered the expansion of the body. Enter the bore too.")
        if (self.q3_m3_s is None) != (self.ratio is None):
            lacking = "ratio" if self.ratio is None else "q3_m3_s"
            errors[lacking] = _("Enter both Q3 and R, or leave both empty.")
        if errors:
            raise ValidationError(errors)
        low, high = given.get("flow_at_4_ma"), given.get("flow_at_20_ma")
        if low is not None and high is not None and high <= low:
            field = spec.figures["flow_at_20_ma"]
            raise ValidationError({field: _("This must be above the flow at 4 mA.")})
        try:
            self.unit = self.unit and spec.quantity.unit(self.unit)
        except units.NotUnderstood as error:
            raise ValidationError({"unit": str(error)}) from error


class CalibrationSettings(MeterSettings):
    """With the instruments at the meter, and what the meter is judged against."""

    class Rule(models.TextChoices):
        SIMPLE = "simple", _("Simple acceptance")
        GUARD_BAND = "guard-band", _("Guard band of U")
        NON_BINARY = "non-binary", _("Guard band of U, with conditional verdicts")

    thermometer = instrument_field(
        _("thermometer at the meter"),
        _("Its certificate corrects the temperatures that you enter."),
    )
    pressure_gauge = instrument_field(_("pressure gauge at the meter"))
    readout = instrument_field(_("counter or ammeter"))
    readout_expanded_rel = Measure(
        _("additional uncertainty of the readout"),
        units.RATIO,
        unit="%",
        least=0,
        optional=True,
        help_text=_(
            "For a logger that is not among the rig's instruments. Enter its expanded uncertainty "
            "(k = 2), relative to the flow."
        ),
    )

    pooled_std_rel = Measure(
        _("repeatability known from earlier work"),
        units.RATIO,
        unit="%",
        least=0,
        optional=True,
        help_text=_("A standard deviation. It is used for flow points that have only one run."),
    )
    pooled_dof = Measure(_("degrees of freedom of this repeatability"), least=1, optional=True)
    pool_repeats = models.BooleanField(
        _("for a flow point with one run, use the scatter of the other flow points"),
        default=False,
        help_text=_(
            "Choose this only if the meter is known to have the same scatter at all of these flows."
        ),
    )
    degree = models.PositiveSmallIntegerField(
        _("degree of the fitted curve"),
        null=True,
        blank=True,
        choices=[(degree, str(degree)) for degree in range(7)],
        help_text=_("Leave it empty to use the lowest degree that fits the runs."),
    )

    specification = models.CharField(
        _("specification"),
        max_length=200,
        blank=True,
        help_text=_(
            "The source of the limits, such as a standard or a data sheet. It is printed on the "
            "certificate."
        ),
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
        _("uncertainty used for the verdict"),
        max_length=10,
        default="single",
        choices=[
            ("single", _("The uncertainty of a single run, as ISO 5168 advises")),
            ("mean", _("The uncertainty of the mean")),
        ],
    )
    same_sign_rule = models.BooleanField(
        _("if all errors have the same sign, one of them must be within half its limit"),
        default=False,
        help_text=_("A rule for water meters that are new or repaired."),
    )

    class Meta:
        abstract = True

    @property
    def states_errors(self) -> bool:
        return self.spec.kind != "pulses" or "nominal_k" in self.figures()

    @property
    def zero_limit(self) -> float | None:
        """The flow that the meter may show at rest, in m³/s or kg/s as it measures."""
        limit: float | None = getattr(self, self.spec.zero_limit_field)
        return limit

    def clean_settings(self, *, complete: bool = True) -> None:
        if (self.pooled_std_rel is None) != (self.pooled_dof is None):
            message = _(
                "Enter both the known repeatability and its degrees of freedom, or leave both "
                "empty."
            )
            raise ValidationError({"pooled_dof": message})
        super().clean_settings(complete=complete)
        if self.limits == [] and self.zero_limit is None:
            return
        if self.limits != []:
            _require_sound(self.limits)
        if not self.specification:
            raise ValidationError({"specification": _("Enter the source of the limits.")})
        if complete and not self.states_errors:
            raise ValidationError(
                _("Limits of error need the meter's nominal K-factor. Enter the K-factor first.")
            )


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
