"""Budgets to start from: ISO 5168's examples, the weighing method, and meters in parallel."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

from calibrations.budgets.models import Budget
from flowlab.metrology.core.spec import JsonObject


@dataclass(frozen=True)
class Preset:
    """A template for a budget. Its texts are not translated, as they are saved in a record."""

    slug: str
    title: str
    description: str
    definition: JsonObject

    def new_budget(self) -> Budget:
        return Budget(title=self.title, description=self.description, definition=self.definition)


def _input(
    name: str, label: str, value: float, unit: str = "", *parts: JsonObject, **one: Any
) -> JsonObject:
    given = {"name": name, "label": label, "value": value} | ({"unit": unit} if unit else {})
    return given | ({"components": list(parts)} if parts else one)


def _limits(label: str = "", **size: float) -> JsonObject:
    return ({"label": label} if label else {}) | {"distribution": "rectangular"} | size


def _certificate(label: str = "Calibration", **size: float) -> JsonObject:
    return {"label": label, "k": 2} | size


def parallel_meters(meters: list[tuple[float, float, float]], unit: str) -> JsonObject:
    """Return the budget of ISO 5168, annex J.

    Each meter is given by its flow, its own relative u, and the relative u that all meters share.
    """
    numbers = range(1, len(meters) + 1)
    inputs = []
    for n, (flow, own, shared) in zip(numbers, meters, strict=True):
        inputs.append(_input(f"q{n}", f"Meter {n}: its own errors", flow, unit, u_rel=own))
        inputs.append(_input(f"c{n}", f"Meter {n}: errors that all share", 1, u=shared))
    return {
        "model": "Q = " + " + ".join(f"q{n}*c{n}" for n in numbers),
        "unit": unit,
        "inputs": inputs,
        "correlations": [[f"c{a}", f"c{b}", 1] for a, b in combinations(numbers, 2)],
    }


_ORIFICE = """\
growth = 1 + lambda*(T - T0)
d = d0*growth
D = D0*growth
beta = d/D
rho = rho0*(1 - 0.006[1/K]*(T - 170[°C]))
mu = mu0*(1 - 0.0141[1/K]*(T - 170[°C]))
ideal = pi*d^2/4*sqrt(2*rho*dp/(1 - beta^4))
# Re needs C, so a first guess of C stands in
Re = 4*0.611*ideal/(pi*D*mu)
A = (19000*beta/Re)^0.8
M = 2*0.47/(1 - beta)
C1 = 0.5961 + 0.0261*beta^2 - 0.216*beta^8 + 0.000521*(1e6*beta/Re)^0.7
C2 = (0.0188 + 0.0063*A)*beta^3.5*(1e6/Re)^0.3
C3 = (0.043 + 0.080*exp(-10) - 0.123*exp(-7))*(1 - 0.11*A)*beta^4/(1 - beta^4)
C4 = -0.031*(M - 0.8*M^1.1)*beta^1.3
q = (C1 + C2 + C3 + C4 + dC)*ideal"""

_ALL = (
    Preset(
        "weighing",
        "Flow by weighing",
        "Static weighing by ISO 4185, 5.1 and 5.2. The figures are made up, so enter your own.",
        {
            "model": "buoyancy = (1 - rho_air/rho_weights)/(1 - rho_air/rho)\n"
            "q_V = (m1 - m0 + dm)*buoyancy/((t + dt)*rho)",
            "unit": "l/s",
            "inputs": [
                _input("m1", "Gross reading", 8620, "kg", std=0.6, dof=9),
                _input("m0", "Tare reading", 3235, "kg", std=0.5, dof=9),
                _input("dm", "Scale correction", 0, "kg", expanded=0.9, k=2),
                _input(
                    "t",
                    "Filling time",
                    40,
                    "s",
                    _certificate("Timer calibration", expanded_rel=2e-5),
                    _limits("Timer resolution", half_width=0.001),
                ),
                _input("dt", "Diverter timing", 0, "ms", **_limits(half_width=10)),
                _input("rho", "Density of the liquid", 998.21, "kg/m³", expanded=0.1, k=2),
                _input("rho_air", "Density of air", 1.21, "kg/m³", **_limits(half_width=0.05)),
                _input(
                    "rho_weights",
                    "Density of the weights",
                    8000,
                    "kg/m³",
                    **_limits(half_width=200),
                ),
            ],
        },
    ),
    Preset(
        "parallel-meters",
        "Meters in parallel",
        "ISO 5168, annex J: three meters calibrated on one rig. The figures are made up.",
        parallel_meters([(120, 0.002, 0.001), (115, 0.002, 0.001), (60, 0.003, 0.001)], "m³/h"),
    ),
    Preset(
        "critical-nozzle",
        "Critical nozzle",
        "ISO 5168, G.1. The example gives no calibration coefficient, so it is 1 here.",
        {
            "model": "q_m = C*p/sqrt(T)",
            "unit": "kg/s",
            "inputs": [
                _input(
                    "C", "Calibration coefficient", 1, "kg K^0.5/(s MPa)", expanded_rel=0.0025, k=2
                ),
                _input(
                    "p",
                    "Upstream pressure",
                    1.5,
                    "MPa",
                    _limits("Gauge's acceptance limit", half_width_rel=0.005, full_scale=2),
                    _limits("Pressure resolution", half_width=0.001),
                ),
                _input(
                    "T",
                    "Upstream temperature",
                    313,
                    "K",
                    _certificate("Thermocouple", expanded=1),
                    _limits("Temperature resolution", half_width=0.05),
                    _limits("Position of the probe", half_width=0.1),
                ),
            ],
        },
    ),
    Preset(
        "flow-ratio",
        "Ratio of two flows",
        "ISO 5168, G.2: two radiators compared on one orifice plate, with pooled deviations.",
        {
            "model": "ratio = sqrt(r_ref*rho_ref*m_exp/(r_exp*rho_exp*m_ref))",
            "inputs": [
                _input("rho_ref", "Density, reference", 1070, "kg/m³", std=1.6, n=4, dof=30),
                _input("rho_exp", "Density, experiment", 1065, "kg/m³", std=1.6, n=4, dof=30),
                _input("r_ref", "Drop over radiator, reference", 637, "mmHg", std=2.7, n=4, dof=6),
                _input("r_exp", "Drop over radiator, experiment", 632, "mmHg", std=2.7, n=4, dof=6),
                _input("m_ref", "Drop over plate, reference", 264, "mmHg", std=1.8, n=4, dof=6),
                _input("m_exp", "Drop over plate, experiment", 249, "mmHg", std=1.8, n=4, dof=6),
            ],
        },
    ),
    Preset(
        "orifice-plate",
        "Orifice plate",
        "ISO 5168, G.3: D and D/2 tappings, with the Reader-Harris/Gallagher equation.",
        {
            "model": _ORIFICE,
            "unit": "kg/s",
            "inputs": [
                _input("D0", "Pipe diameter", 100, "mm", u=0.0078),
                _input("d0", "Orifice bore", 60, "mm", u=0.0078),
                _input("T0", "Temperature at inspection", 20, "°C", **_limits(half_width=2)),
                _input("T", "Temperature of the liquid", 170, "°C", u=0.59),
                _input("rho0", "Density at 170 °C", 937.5, "kg/m³", u=9.4),
                _input("dp", "Pressure difference", 5500, "Pa", u=35),
                _input("lambda", "Expansion coefficient", 27, "ppm/K", u=0.78),
                _input("mu0", "Viscosity at 170 °C", 604, "µPa·s", u=9.1),
                _input("dC", "Error of the equation for C", 0, u=0.0015),
            ],
        },
    ),
    Preset(
        "current-meter",
        "Current-meter gauging",
        "ISO 5168, G.4: 20 verticals of equal discharge, with two points in each.",
        {
            "model": "Q = Q0*(1 + verticals + cal + (b + d + p + (cr + e)/sqrt(2))/sqrt(20))",
            "unit": "m³/s",
            "inputs": [
                _input("Q0", "Gauged discharge", 1, "m³/s", u=0),
                _input("verticals", "Limited number of verticals", 0, "%", u=2.5),
                _input("cal", "Calibration of the instruments", 0, "%", u=1),
                _input("b", "Breadth", 0, "%", u=0.5),
                _input("d", "Depth", 0, "%", u=0.5),
                _input("p", "Limited number of points", 0, "%", u=3.5),
                _input("cr", "Response of the current meter", 0, "%", u=1),
                _input("e", "Pulsation", 0, "%", u=2.5),
            ],
        },
    ),
    Preset(
        "weir",
        "Thin-plate weir",
        "ISO 5168, G.5. The example is in relative terms, so each value is 1 here.",
        {
            "model": "Q = C*b*h^1.5*cal",
            "unit": "m³/s",
            "inputs": [
                _input("C", "Coefficient of discharge", 1, "m^0.5/s", u_rel=0.01),
                _input("b", "Length of the crest", 1, "m", u_rel=0.0005),
                _input("h", "Gauged head", 1, "m", u_rel=0.005),
                _input("cal", "Calibration of the instruments", 1, u_rel=0.005),
            ],
        },
    ),
)
PRESETS = {preset.slug: preset for preset in _ALL}
