import pint
import pytest

from flowlab import units
from flowlab.metrology.budget.units import parse_unit, si_name
from tests.budgets.support import budget, refusal

REGISTRY = pint.UnitRegistry()
IN_PINT = {
    "US gal/min": "gallon/min",
    "UK gal": "imperial_gallon",
    "m3/h": "m**3/h",
    "1/°F": "1/delta_degF",
    "µPa·s": "uPa*s",
    "J/(kg K)": "J/kg/K",
    "kg m⁻³": "kg/m**3",
    "mm Hg": "mmHg",
    "°": "degree",
    "/K": "1/K",
    "m^0.5/s": "m**0.5/s",
    "Pa.s": "Pa*s",
    "d": "day",
    "t": "metric_ton",
    "lbs/sec": "lb/s",
    "Litres per hr": "l/h",
    "Tonnen": "metric_ton",
    "US gpm": "gallon/min",
    "cfm": "ft**3/min",
    "Torr": "torr",
    "inHg": "inHg",
    "kgf/cm²": "kgf/cm**2",
}
ALIKE = "g mg l mL kHz mrad kN hPa mbar MJ kW mV kohm mA kmol % ppm lb oz min in ft psi atm"
IN_PINT |= {symbol: symbol for symbol in [*ALIKE.split(), "mmH2O", "cP", "cSt", "mK"]}


def unit_input(value, unit, u=0):
    return {"value": value, "unit": unit, "u": u}


@pytest.mark.parametrize("text", IN_PINT)
def test_each_unit_agrees_with_pint(text):
    unit, expected = parse_unit(text), REGISTRY.Quantity(1, IN_PINT[text]).to_base_units()
    assert unit.factor == pytest.approx(expected.magnitude, rel=1e-12)
    bases = ("[mass]", "[length]", "[time]", "[temperature]", "[substance]", "[current]")
    assert unit.dimension == tuple(expected.dimensionality.get(base, 0) for base in bases)
    assert parse_unit(si_name(unit.dimension)).dimension == unit.dimension


@pytest.mark.parametrize("quantity", [units.VOLUME_FLOW, units.MASS_FLOW], ids=lambda q: q.name)
def test_every_unit_that_a_rig_shows_is_known(quantity):
    for text in quantity.units:
        assert parse_unit(text).factor == pytest.approx(quantity.to_si(1, text))


def test_inputs_and_result_keep_their_own_units():
    inputs = {"V": unit_input(500, "l", 1), "t": unit_input(2, "min")}
    found = budget("q = V/t", {"unit": "m3/h"}, **inputs)
    assert [found["value"], found["sensitivities"]["V"]] == pytest.approx([15, 0.03])
    assert budget("q = V/t", **inputs)["unit"] == "m³/s"


def test_temperatures_keep_their_zero():
    inputs = {"a": unit_input(68, "°F", 1.8), "b": unit_input(30, "degC")}
    mean = budget("T = (a + b)/2", **inputs)
    assert (mean["unit"], mean["u_rel"]) == ("°C", None)
    assert [mean["value"], mean["u"]] == pytest.approx([25, 0.5])
    assert budget("T = a", {"unit": "K"}, **inputs)["value"] == pytest.approx(293.15)
    assert budget("T = b", {"unit": "°F"}, **inputs)["value"] == pytest.approx(86)
    assert budget("step = b - -40[°F]", **inputs)["value"] == pytest.approx(70)


@pytest.mark.parametrize(
    ("model", "unit", "message"),
    [
        ("y = m + t", "", "column 7: “+” has a quantity in kg on one side and a quantity in s"),
        ("y = m - 1", "", "a pure number on the other"),
        ("y = exp(t)", "", "must be a pure number"),
        ("y = m^(t/t)", "", "fixed number"),
        ("y = m/t", "l/s", "gives y as a quantity in kg/s, not l/s"),
        ("y = m/sqrt(T)", "", "arbitrary zero"),
        ("y = T + T", "", "arbitrary zero"),
        ("y = T - T", "°C", "Use K"),
        ("y = m", "gal", "two meanings"),
        ("y = m", "furlong", "no unit “furlong”"),
        ("y = m", "J/kg K", "in brackets"),
        ("y = 2[stone]", "", "column 5: there is no unit"),
    ],
)
def test_wrong_dimensions_are_refused(model, unit, message):
    inputs = {"m": unit_input(1, "kg"), "t": unit_input(1, "s"), "T": unit_input(20, "°C")}
    assert message in refusal(model, {"unit": unit}, **inputs)
