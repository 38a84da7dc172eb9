"""A run's result as people see it."""

from typing import Any, Literal

from django.utils.translation import gettext_lazy as _

from calibrations.runs import reference_readings
from calibrations.runs.models import Run
from flowlab import units
from flowlab.charts import Plot, Series
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.dynamic import MassRecord
from flowlab.metrology.core.components import Totals
from flowlab.metrology.core.spec import JsonObject, array
from flowlab.metrology.references.gauged import GaugedResult
from flowlab.metrology.rigs.rig_run import ReferenceResult, RunResult
from flowlab.tables import Column
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.display import uncertainty_figures
from installations.kinds.effects import corrected_in_runs
from installations.models import Installation

_STEPS = (
    (
        "indicated_net_kg",
        _("Indicated net mass"),
        units.MASS,
        _("gross − tare; for a mass-time record, slope × time"),
    ),
    (
        "scale_correction_kg",
        _("Scale correction"),
        units.MASS,
        _("from the scale's calibration (ISO 9368-1, A.2); it is added"),
    ),
    (
        "air_density_kg_m3",
        _("Air density"),
        units.DENSITY,
        _("entered with the run, or else the rig's usual value"),
    ),
    ("buoyancy_factor", _("Buoyancy factor"), None, _("(1 − air/weights)/(1 − air/liquid)")),
    ("effects_correction_kg", _("Known effects"), units.MASS, ""),
    ("mass_kg", _("Corrected mass, m"), units.MASS, _("(net + correction) × buoyancy factor")),
    (
        "timing_correction_s",
        _("Timing correction"),
        units.TIME,
        _(
            "corrects the errors of the timer and of the diverter or the beam's inertia (annex A); "
            "it is added"
        ),
    ),
    ("corrected_time_s", _("Corrected time, t"), units.TIME, _("filling time + timing correction")),
    (
        "temperature_c",
        _("Liquid temperature"),
        units.TEMPERATURE,
        _("reading − thermometer's error"),
    ),
    ("density_kg_m3", _("Density, ρ"), units.DENSITY, _("of the liquid, at this temperature")),
    ("volume_m3", _("Volume collected, V"), units.VOLUME, "m/ρ"),
    ("mass_flow_kg_s", _("Mass flow, q_m"), units.MASS_FLOW, "m/t (ISO 4185, 5.1)"),
    ("volume_flow_m3_s", _("Volume flow, q_V"), units.VOLUME_FLOW, "q_m/ρ (ISO 4185, 5.2)"),
)
_STEP_COLUMNS = [
    Col("step", _("Step"), symbols=True),
    Col("value", _("Value"), numeric=True),
    Col("how", _("From"), symbols=True),
]
_READ = ("indicated_net_kg", "corrected_time_s", "temperature_c", "air_density_kg_m3")
"""Shown with the digits that they were read with, unless a correction has added more."""


def stated(value: float, expanded: float, quantity: units.Quantity, shown: dict[str, str]) -> str:
    """Return (y ± U) with its unit, rounded by ILAC P14."""
    unit = shown.get(quantity.name, quantity.si)
    y, u = formats.with_uncertainty(quantity.from_si(value, unit), quantity.from_si(expanded, unit))
    return f"({y} ± {u})\xa0{unit}"


def figures(result: ReferenceResult, shown: dict[str, str]) -> list[Figure]:
    with_u = _("With its expanded uncertainty")
    flow = stated(result["volume_flow_m3_s"], result["expanded_m3_s"], units.VOLUME_FLOW, shown)
    if "collected_volume" not in result:
        mass_flow = stated(
            result["mass_flow_kg_s"], result["expanded_kg_s"], units.MASS_FLOW, shown
        )
        return [
            Figure(_("Volume flow, q_V"), flow, with_u),
            Figure(_("Mass flow, q_m"), mass_flow, with_u),
            *uncertainty_figures(result),
        ]
    volume, mass = result["volume_m3"], result["mass_kg"]
    of_volume, of_mass = result["collected_volume"], result["collected_mass"]
    return [
        Figure(
            _("Volume collected"),
            stated(volume, volume * of_volume["expanded_rel"], units.VOLUME, shown),
            _("U = %s") % formats.percent(of_volume["expanded_rel"]),
        ),
        Figure(
            _("Mass collected"),
            stated(mass, mass * of_mass["expanded_rel"], units.MASS, shown),
            _("U = %s") % formats.percent(of_mass["expanded_rel"]),
        ),
        Figure(_("Mean volume flow, q_V"), flow, _("The uncertainty includes the valve's timing")),
    ]


def steps(result: RunResult, rig: JsonObject) -> Sheet:
    """Return each step from the readings to the flow. `rig` is the input that the run used."""
    values: JsonObject = dict(result)

    def value(key: str, quantity: units.Quantity | None) -> str:
        digits = 3 if "correction" in key else 7
        if quantity is None:
            return formats.number(values[key], digits)
        as_read = key in _READ and round(values[key], 6) == round(values[key], 10)
        return formats.amount(values[key], quantity, digits=None if as_read else digits)

    rows = {
        key: {"step": label, "value": value(key, quantity), "how": how}
        for key, label, quantity, how in _STEPS
        if key in result
    }
    if effects := corrected_in_runs(rig["checks"].get("known_effects", {})):
        rows["effects_correction_kg"]["how"] = _("%s; it is added") % ", ".join(effects)
        rows["mass_kg"]["how"] = _("(net + correction) × buoyancy factor + known effects")
    else:
        rows.pop("effects_correction_kg", None)
    if result["weighing"] == "standing":
        rows["timing_correction_s"]["how"] = _(
            "corrects the timer's error, if that was measured; it is added"
        )
    return Sheet("", _STEP_COLUMNS, list(rows.values()))


def gauged_steps(result: GaugedResult) -> Sheet:
    """Return each step from the readings of masters, or of a volumetric tank, to the flow."""
    by_mass, is_tank = result["measures"] == "mass", result["weighing"] != "master"

    def amount(value: float, quantity: units.Quantity, usual: str = "", digits: int = 7) -> str:
        return formats.amount(value, quantity, display_units.unit(quantity, usual), digits)

    def of_reference(value: float) -> str:
        return amount(value, units.MASS) if by_mass else amount(value, units.VOLUME, "l")

    rows: list[tuple[object, str, object]] = []
    for part in result["parts"]:
        error, grown = (
            amount(part[k], units.RATIO, "%", 3) for k in ("error_rel", "expansion_rel")
        )
        rows += [
            (_("%s indicated") % part["name"], of_reference(part["indicated"]), _("the readings")),
            (_("Error, e"), error, _("interpolated from the reference's certificate")),
        ]
        if is_tank:
            rows.append((_("Expansion of the tank"), grown, "b (t − t_0)"))
        how = _("indicated/(1 + e) × (1 + expansion)") if is_tank else _("indicated/(1 + e)")
        rows.append((_("True quantity"), of_reference(part["quantity"]), how))
    pressure = amount(result["gauge_pressure_pa"], units.PRESSURE, "kPa", 4)
    rows += [
        (
            _("Time, t"),
            amount(result["corrected_time_s"], units.TIME),
            _("corrected for the timer's error"),
        ),
        (
            _("Liquid temperature"),
            amount(result["temperature_c"], units.TEMPERATURE, digits=4),
            _("reading − thermometer's error"),
        ),
        *(
            []
            if is_tank
            else [
                (
                    _("Gauge pressure"),
                    pressure,
                    _("entered with the run, or else the rig's usual value"),
                )
            ]
        ),
        (_("Density, ρ"), amount(result["density_kg_m3"], units.DENSITY), _("at the reference")),
        (_("Volume, V"), amount(result["volume_m3"], units.VOLUME, "l"), "m/ρ" if by_mass else ""),
        (_("Mass, m"), amount(result["mass_kg"], units.MASS), "" if by_mass else "V ρ"),
    ]
    keys = ("step", "value", "how")
    return Sheet("", _STEP_COLUMNS, [dict(zip(keys, row, strict=True)) for row in rows])


def four_forms(result: RunResult) -> Sheet:
    """ISO 4185, 6.1. The flow is rounded to the place of its combined uncertainty."""

    def statements(quantity: units.Quantity, flow: float, relative: Totals) -> list[str]:
        unit = display_units.unit(quantity)
        parts = [relative["combined_rel"], relative["random_rel"], relative["systematic_rel"]]
        e, e_r, e_s = (quantity.from_si(part * flow, unit) for part in parts)
        q, plus = formats.with_uncertainty(quantity.from_si(flow, unit), e)
        random, systematic = (f"±{formats.number(each, 2)}\xa0{unit}" for each in (e_r, e_s))
        both, percent_r, percent_s = map(formats.percent, parts)
        return [
            f"{q}\xa0{unit}; e_R\xa0=\xa0{random}; e_s\xa0=\xa0{systematic}",
            f"{q}\xa0{unit}; E_R\xa0=\xa0±{percent_r}; E_s\xa0=\xa0±{percent_s}",
            f"({q} ± {plus})\xa0{unit}; e_R\xa0=\xa0{random}",
            f"{q}\xa0(1\xa0±\xa0{both})\xa0{unit}; E_R\xa0=\xa0±{percent_r}",
        ]

    volume = statements(units.VOLUME_FLOW, result["volume_flow_m3_s"], result)
    mass = statements(units.MASS_FLOW, result["mass_flow_kg_s"], result["mass_flow"])
    keys = ("form", "volume", "mass")
    rows = [dict(zip(keys, row, strict=True)) for row in zip("abcd", volume, mass, strict=True)]
    columns = [
        Col("form", _("Form")),
        Col("volume", _("Volume flow"), symbols=True),
        Col("mass", _("Mass flow"), symbols=True),
    ]
    note = _(
        "e_R and E_R are the random uncertainty at 95 %. e_s and E_s are the systematic "
        "uncertainty. Forms c and d combine the two. Uncertainties calculated according to ISO "
        "5168."
    )
    return Sheet("", columns, rows, note)


def record_display(record: JsonObject) -> Display:
    """Show a logged record, with the line through its window and the residuals."""
    parsed = MassRecord(**record)
    (times, masses), line = parsed.window, parsed.line
    direction = -1 if parsed.falls else 1
    fitted = line.intercept_kg + direction * line.slope_kg_s * times
    ends = [0, -1]
    whole = [
        _series(_("Logged"), parsed.times_s, parsed.masses_kg, "line"),
        _series(_("Fitted over the window"), times[ends], fitted[ends], "joined"),
    ]
    left = [_series("", times, masses - fitted, "line")]
    slope, u = (
        formats.amount(v, units.MASS_FLOW, digits=n)
        for v, n in ((line.slope_kg_s, 6), (line.u_kg_s, 2))
    )
    rate = _("Loss of weight, as indicated") if parsed.falls else _("Slope, as indicated")
    shown = [
        Figure(rate, slope, _("From %d readings") % len(times)),
        Figure(
            _("Standard uncertainty of the slope"),
            u,
            _("Increased to allow for correlated residuals"),
        ),
        Figure(
            _("Correlation"), formats.number(line.correlation, 2), _("Between successive residuals")
        ),
    ]
    time_axis = display_units.label(_("Time"), units.TIME)
    charts = [
        Plot(title, time_axis, display_units.label(mass_axis, units.MASS), series)
        for title, mass_axis, series in (
            (_("The record"), _("Reading"), whole),
            (_("Residuals within the window"), _("Reading − line"), left),
        )
    ]
    return Display(shown, charts)


def _series(label: Any, times_s: Any, masses_kg: Any, style: Literal["line", "joined"]) -> Series:
    """Neither unit has an offset, so one factor converts all of a long record."""
    x = array(times_s) * display_units.value(1.0, units.TIME)
    y = array(masses_kg) * display_units.value(1.0, units.MASS)
    return Series(label, x.tolist(), y.tolist(), style)


def _of_masters(run: Run) -> list[tuple[object, str]]:
    values = reference_readings.master_values(run)
    masters = run.basis.rig["masters"] if values else []
    columns = [c for each in masters for c in reference_readings.master_columns(each).values()]

    def text(column: Column) -> str:
        value = values[column.key]
        return formats.amount(value, column.quantity) if column.quantity else formats.number(value)

    return [(c.label, run.entered.get(c.key) or text(c)) for c in columns if c.key in values]


def readings(run: Run) -> list[tuple[object, str]]:
    """Return each reading as it was written."""
    fields = [
        Run._meta.get_field(name) for name in run.readings() if name not in ("record", "masters")
    ]
    return _of_masters(run) + [
        (
            field.verbose_name,  # type: ignore[union-attr]
            run.entered.get(field.name) or formats.amount(getattr(run, field.name), field.quantity),  # type: ignore[union-attr]
        )
        for field in fields
    ]


def common_units() -> dict[str, str]:
    """Return the display units on which all rigs agree, for a list with runs of several."""
    each = list(Installation.objects.live().values_list("display_units", flat=True))
    first = each[0] if each else {}
    return {name: unit for name, unit in first.items() if all(e.get(name) == unit for e in each)}


def run_columns(shown: dict[str, str]) -> list[Col]:
    def unit(quantity: units.Quantity) -> tuple[units.Quantity, str]:
        return quantity, shown.get(quantity.name, "")

    return [
        Col("pk", _("Run"), link=True, sort="pk"),
        Col("measured_at", _("Measured"), sort="measured_at"),
        Col("installation", _("Rig")),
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
