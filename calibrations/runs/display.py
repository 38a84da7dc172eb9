"""A run's result as people see it."""

from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Run
from flowlab import units
from flowlab.metrology.spec import Result
from flowlab.web import formats
from flowlab.web.sheets import Col, Figure, Sheet
from installations.display import uncertainty_figures

_STEPS = (
    ("indicated_net_kg", _("Indicated net mass"), units.MASS, _("gross − tare")),
    ("scale_correction_kg", _("Scale correction"), units.MASS, _("ISO 9368-1, A.2; added")),
    ("buoyancy_factor", _("Buoyancy factor"), None, _("(1 − air/weights)/(1 − air/liquid)")),
    ("mass_kg", _("Corrected mass, m"), units.MASS, _("(net + correction) × buoyancy factor")),
    ("corrected_time_s", _("Corrected time, t"), units.TIME, _("filling time + timing correction")),
    (
        "temperature_c",
        _("Liquid temperature"),
        units.TEMPERATURE,
        _("reading − thermometer's error"),
    ),
    ("density_kg_m3", _("Density, ρ"), units.DENSITY, _("of the liquid, at this temperature")),
    ("mass_flow_kg_s", _("Mass flow, q_m"), units.MASS_FLOW, "m/t (ISO 4185, 5.1)"),
    ("volume_flow_m3_s", _("Volume flow, q_V"), units.VOLUME_FLOW, "q_m/ρ (ISO 4185, 5.2)"),
)


def stated(value: float, expanded: float, quantity: units.Quantity, shown: dict[str, str]) -> str:
    """(y ± U) with its unit, rounded by ILAC P14."""
    unit = shown.get(quantity.name, quantity.si)
    y, u = formats.with_uncertainty(quantity.from_si(value, unit), quantity.from_si(expanded, unit))
    return f"({y} ± {u})\xa0{unit}"


def figures(result: Result, shown: dict[str, str]) -> list[Figure]:
    volume = stated(result["volume_flow_m3_s"], result["expanded_m3_s"], units.VOLUME_FLOW, shown)
    mass = stated(result["mass_flow_kg_s"], result["expanded_kg_s"], units.MASS_FLOW, shown)
    return [
        Figure(_("Volume flow, q_V"), volume, _("With its expanded uncertainty")),
        Figure(_("Mass flow, q_m"), mass, _("With its expanded uncertainty")),
        *uncertainty_figures(result),
    ]


def steps(result: Result, shown: dict[str, str]) -> Sheet:
    def value(key: str, quantity: units.Quantity | None) -> str:
        digits = 3 if "correction" in key else 7
        if quantity is None:
            return formats.number(result[key], digits)
        exact = key in ("indicated_net_kg", "corrected_time_s", "temperature_c")
        return formats.amount(
            result[key], quantity, shown.get(quantity.name, ""), None if exact else digits
        )

    rows = [{"step": label, "value": value(key, q), "how": how} for key, label, q, how in _STEPS]
    columns = [
        Col("step", _("Step"), symbols=True),
        Col("value", _("Value"), numeric=True),
        Col("how", _("From"), symbols=True),
    ]
    return Sheet("", columns, rows)


def readings(run: Run) -> list[tuple[object, str]]:
    """Each reading as it was written."""
    fields = [Run._meta.get_field(name) for name in run.readings()]
    return [
        (
            field.verbose_name,  # type: ignore[union-attr]
            run.entered.get(field.name) or formats.amount(getattr(run, field.name), field.quantity),  # type: ignore[union-attr]
        )
        for field in fields
    ]


def run_columns(shown: dict[str, str]) -> list[Col]:
    def unit(quantity: units.Quantity) -> tuple[units.Quantity, str]:
        return quantity, shown.get(quantity.name, "")

    return [
        Col("pk", _("Run"), link=True, sort="pk"),
        Col("measured_at", _("Measured"), sort="measured_at"),
        Col("installation", _("Installation")),
        Col("tare_kg", _("Tare"), *unit(units.MASS)),
        Col("gross_kg", _("Gross"), *unit(units.MASS)),
        Col("time_s", _("Time"), *unit(units.TIME)),
        Col(
            "outcome.volume_flow_m3_s",
            _("Flow, q_V"),
            *unit(units.VOLUME_FLOW),
            5,
            sort="outcome__volume_flow_m3_s",
        ),
        Col("outcome.expanded_rel", "U", units.RATIO, "%", 2, sort="outcome__expanded_rel"),
        Col("outcome.finding_count", _("Findings")),
        Col(lambda run: "void" if run.void_reason else run.status, _("Status"), badge=True),
    ]
