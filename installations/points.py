"""The table of an instrument's certificate: the error and its uncertainty at several readings."""

from collections import Counter
from functools import cache
from typing import Any, NamedTuple, NotRequired

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from typing_extensions import TypedDict

from flowlab import units
from flowlab.tables import Column, Layout, Table
from flowlab.tables.layout import Row, faults
from installations.quantities import CURRENT, FREQUENCY

MOST_POINTS = 100


class CertifiedPoint(TypedDict):
    """One row of a certificate, in °C and K, Pa, A, Hz or m³.

    A master meter's reading is the true flow in m³/s or kg/s, and its errors are fractions.
    """

    reading: float
    error: float
    """The reading minus the true value."""
    expanded: float
    k: float
    found_error: NotRequired[float]
    """A master meter's error before it was adjusted."""


class Measurand(NamedTuple):
    """What a kind of instrument reads."""

    reading: units.Quantity
    difference: units.Quantity
    """The quantity of an error. For a temperature, it is not the quantity of the reading."""
    suffix: str
    """The ending of the fields that hold its resolution and its uncertainty."""
    usual_unit: str


_TEMPERATURE = Measurand(units.TEMPERATURE, units.TEMPERATURE_STEP, "k", "°C")
MEASURANDS = {
    "thermometer": _TEMPERATURE,
    "line-thermometer": _TEMPERATURE,
    "pressure-gauge": Measurand(units.PRESSURE, units.PRESSURE, "pa", "kPa"),
    "ammeter": Measurand(CURRENT, CURRENT, "a", "mA"),
    "counter": Measurand(FREQUENCY, FREQUENCY, "hz", "Hz"),
    "volumetric-tank": Measurand(units.VOLUME, units.VOLUME, "m3", "l"),
}
"""The kinds of instrument whose certificate may have points."""


@cache
def layouts(kind: str) -> tuple[Layout, ...]:
    """Return the three ways in which certificates state an error, so that nobody turns a sign."""
    measurand = MEASURANDS[kind]
    reading = Column(
        "reading", _("Reading"), measurand.reading, synonyms=("indication", "indicated")
    )
    uncertainty = (
        Column(
            "expanded",
            _("Expanded uncertainty"),
            measurand.difference,
            synonyms=("U", "uncertainty"),
        ),
        Column("k", "k", synonyms=("coverage factor",)),
    )
    error = Column("error", _("Error"), measurand.difference, synonyms=("error of indication",))
    correction = Column("correction", _("Correction"), measurand.difference)
    reference = Column(
        "reference", _("Reference"), measurand.reading, synonyms=("true value", "standard")
    )
    return (
        Layout("errors", _("Errors (reading − true)"), (reading, error, *uncertainty)),
        Layout(
            "corrections", _("Corrections (true − reading)"), (reading, correction, *uncertainty)
        ),
        Layout("references", _("Reference values"), (reading, reference, *uncertainty)),
    )


def points_of(table: Table) -> list[CertifiedPoint]:
    """Return the points that a table in any of the layouts states."""
    return [
        {
            "reading": row["reading"],
            "error": _error(row),
            "expanded": row["expanded"],
            "k": row["k"],
        }
        for row in table.rows
    ]


def _error(row: Row) -> float:
    if "correction" in row:
        return float(0.0 - row["correction"])
    if "reference" in row:
        # 20.05 − 20.0 is 0.05, whatever the binary fractions leave over.
        return float(f"{row['reading'] - row['reference']:.9g}")
    return float(row["error"])


def require_sound(kind: str, points: Any) -> None:
    """Refuse a table that cannot be a certificate's, and name each row at fault."""
    least = 1 if kind == "volumetric-tank" else 2
    if not isinstance(points, list) or not least <= len(points) <= MOST_POINTS:
        raise ValidationError(
            gettext(
                "The table needs 2 to %d rows. If the certificate has only one point, leave the "
                "table empty and fill in the field for the expanded uncertainty."
            )
            % MOST_POINTS
        )
    columns = layouts(kind)[0].columns
    problems = [faults(columns, point) for point in points]
    if not any(problems):
        readings = Counter(point["reading"] for point in points)
        span = max(readings) - min(readings)
        problems = [_slips(kind, point, readings[point["reading"]], span) for point in points]
    messages = [
        gettext("Row %(row)d: %(fault)s.") % {"row": row, "fault": fault}
        for row, found in enumerate(problems, 1)
        for fault in found
    ]
    if messages:
        raise ValidationError(messages)


def _slips(kind: str, point: CertifiedPoint, occurrences: int, span: float) -> list[str]:
    is_temperature = MEASURANDS[kind] is _TEMPERATURE
    largest = 5.0 if is_temperature else 0.1 * max(span, abs(point["reading"]))
    slips = {
        gettext("another row has the same reading"): occurrences > 1,
        gettext("the expanded uncertainty must be above zero"): point["expanded"] <= 0,
        gettext("k must be from 1 to 20, and is usually 2"): not 1 <= point["k"] <= 20,
        gettext("the error or its uncertainty is too large to be right; check the unit"): (
            max(abs(point["error"]), point["expanded"]) > largest
        ),
        gettext("the reading is too large to be right; check the unit"): (
            abs(point["reading"]) > (1000 if is_temperature else 1e12)
        ),
    }
    return [words for words, found in slips.items() if found]
