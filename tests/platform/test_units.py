from decimal import Decimal

import pint
import pytest

from flowlab import units
from flowlab.formatting import formats
from flowlab.units import quantities


# NIST SP 811, appendix B.
@pytest.mark.parametrize(
    ("quantity", "text", "si"),
    [
        (units.MASS, "1 lb", 0.45359237),
        (units.MASS, "13,75 KG", 13.75),
        (units.MASS, "1 234,5 g", 1.2345),
        (units.MASS, "−1.5e3 mg", -0.0015),
        (units.TEMPERATURE, "293.15 K", 20),
        (units.TEMPERATURE, "212 °F", 100),
        (units.TEMPERATURE_STEP, "9 °F", 5),
        (units.VOLUME, "1 US gal", 3.785411784e-3),
        (units.VOLUME_FLOW, "36 m3/h", 0.01),
        (units.VOLUME, "1 imperial gallon", 4.54609e-3),
        (units.VOLUME_FLOW, "60 US gpm", 3.785411784e-3),
        (units.VOLUME_FLOW, "3600 litres per hour", 1e-3),
        (units.VOLUME_FLOW, "36 m³·h⁻¹", 0.01),
        (units.VOLUME_FLOW, "1 cfs", 0.3048**3),
        (units.MASS_FLOW, "3600 lbs/hr", 0.45359237),
        (units.TIME, "1:05.3", 65.3),
        (units.PRESSURE, "760 Torr", 101325),
        (units.PRESSURE, "1 psi", 6894.757293168),
    ],
)
def test_conversion(quantity, text, si):
    assert quantity.parse(text) == pytest.approx(si, rel=1e-12)


@pytest.mark.parametrize(
    "text", ["1,234 kg", "5", "1 ton", "NaN kg", "1e999 kg", "1,23,4 kg", "10³ kg", "1 2 kg", "5 s"]
)
def test_nothing_is_guessed(text):
    with pytest.raises(units.NotUnderstood):
        units.MASS.parse(text)


def test_display():
    assert formats.with_uncertainty(5.4321, 0.0996) == ("5.43", "0.10")
    assert formats.number(-13700.4, 3) == "−13\u202f700"
    assert formats.number(2.5e-9, 2) == "2.5 × 10⁻⁹"
    just_over = {"limit": 0.0005, "value": 0.00050004, "unit": "rel"}
    assert formats.criterion_figure(just_over, "value") == "0.050\u202f004\xa0%"


def test_the_metric_units_have_the_sizes_that_pint_gives():
    registry = pint.UnitRegistry(non_int_type=Decimal)
    for quantity in (*quantities.ALL, quantities.CURRENT):
        si = quantity.units[quantity.si][0]
        for symbol, (name, *_) in quantity.units.items():
            expected = registry.Quantity(Decimal(7), name).to(si).magnitude
            assert quantity.to_si(7, symbol) == float(expected), symbol
