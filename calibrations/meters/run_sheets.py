"""The columns of a table of runs, from which each error can be worked out by hand."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from calibrations.meters.display import RunRow, Shown, run_error, temperature_column
from calibrations.meters.reading_text import reading_text
from flowlab import units
from flowlab.formatting import display_units
from flowlab.web.sheets import Col

DIGITS = 7
"""Enough for the rounding of the columns to stay below the last digit of an error."""
_INDICATED = {
    "total": gettext_lazy(
        "“Indicated” is the change in the total. If the diverter has a timing correction, it is "
        "scaled to the corrected filling time."
    ),
    "pulses": gettext_lazy(
        "“Indicated” is the pulse count, corrected for the counter's error. If the diverter has a "
        "timing correction, it is scaled to the corrected filling time."
    ),
    "rate": gettext_lazy("“Indicated” is the mean flow that the meter showed."),
    "current": gettext_lazy(
        "“Indicated” is the flow that follows from the mean current and the meter's span. The "
        "current is corrected for the ammeter's error."
    ),
}


def columns(shown: Shown) -> list[Col]:
    """Return the columns that follow a run's name."""
    by_volume, counts = shown.output.measures == "volume", shown.output.counts
    flow = Col("volume_flow_m3_s", _("Flow"), units.VOLUME_FLOW, shown.flow_unit, 4)
    found = [flow] if counts or not by_volume else []
    found.append(Col("mass_kg", _("Mass"), units.MASS, _mass_unit(shown), DIGITS))
    if not counts:
        found.append(Col("time_s", _("Time"), units.TIME, digits=DIGITS))
    found.append(temperature_column(digits=4))
    if by_volume:
        found.append(Col("density_kg_m3", _("Density"), units.DENSITY, digits=DIGITS))
    found += _comparison(shown)
    if shown.pulses:
        found.append(Col("k_factor", _("K-factor"), shown.output.quantity, shown.unit, 6))
    if shown.errors:
        found.append(Col(run_error, _("Error"), unit="%", numeric=True))
    return found


def compared_in(shown: Shown) -> tuple[units.Quantity, str]:
    """A total or count is compared as a quantity, and any other output as a flow."""
    if not shown.output.counts:
        return shown.output.flow, shown.own_flow_unit
    quantity = units.VOLUME if shown.output.measures == "volume" else units.MASS
    return quantity, shown.unit.removeprefix("pulses/")


def _comparison(shown: Shown) -> list[Col]:
    output, (quantity, unit) = shown.output, compared_in(shown)
    by_volume = output.measures == "volume"

    def amount(run: RunRow, rate: float | None) -> float | None:
        return rate * run["time_s"] if output.counts and rate is not None else rate

    def reference(run: RunRow) -> float | None:
        return amount(run, run.get("volume_flow_m3_s") if by_volume else run.get("mass_flow_kg_s"))

    def indicated(run: RunRow) -> float | None:
        return amount(run, run.get("indicated"))

    def as_read(run: RunRow) -> str:
        return reading_text(output, shown.unit, run["reading"], with_unit=False)

    found = [Col(reference, _("Reference"), quantity, unit, DIGITS)]
    if output.counts and not by_volume:
        found = []  # The mass is the reference.
    read_in = _("pulses") if shown.pulses else shown.unit
    found.append(Col(as_read, _("Reading"), unit=read_in, numeric=True))
    if shown.pulses:
        return [*found, Col(indicated, _("Indicated"), unit=read_in, digits=DIGITS, numeric=True)]
    return [*found, Col(indicated, _("Indicated"), quantity, unit, DIGITS)]


def _mass_unit(shown: Shown) -> str:
    is_reference = shown.output.measures == "mass" and shown.output.counts
    return shown.unit.removeprefix("pulses/") if is_reference else display_units.unit(units.MASS)


def how_to_recompute(shown: Shown) -> str:
    """Return the note under the table."""
    reference = {
        ("volume", True): _("Reference = mass/density."),
        ("volume", False): _("Reference = mass/(density × time)."),
        ("mass", True): _("The mass is the reference."),
        ("mass", False): _("Reference = mass/time."),
    }[shown.output.measures, shown.output.counts]
    sentences = [
        _("The mass is the true mass that passed the meter, with all corrections."),
        _("The temperature t and the density are the values at the meter.")
        if shown.output.measures == "volume"
        else _("t is the temperature at the meter."),
        reference,
        str(_INDICATED[shown.output.kind]),
    ]
    if any("pulses_s" in run["reading"] for run in shown.runs):
        sentences.append(
            _("Interpolated pulses = count × time of the run/time of the whole pulses.")
        )
    if shown.pulses:
        sentences.append(_("K-factor = indicated/reference."))
        if shown.errors:
            sentences.append(_("Error = K-factor/nominal K-factor − 1."))
    else:
        sentences.append(_("Error = indicated/reference − 1."))
    return " ".join(sentences)
