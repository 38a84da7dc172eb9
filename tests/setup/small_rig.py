"""The tutorial's rig: a simulated truth, and what an operator types into each step.

The physics here shares no code with Flowlab.
"""

from datetime import date, timedelta

from tests.support import PASSWORD

TODAY = date.today()  # noqa: DTZ011
DATES = {
    "Date of calibration": TODAY - timedelta(days=60),
    "Next calibration due": TODAY + timedelta(days=305),
}
NEXT = "Save and continue"

METER_ERRORS = {5: 0.0080, 15: 0.0030, 30: -0.0020}
"""The meter's true error at each flow in m³/h."""
SCALE_ERROR_REL = 0.0004
THERMOMETER_ERROR_K = 0.3
AIR_KG_M3 = 1.15
DISSOLVED_KG_M3 = 0.2
"""How much denser the tap water is than pure water. Flowlab is not told."""

LAB = {
    "Name of the lab": "Tutorial lab (simulated data)",
    "Time zone": "UTC",
    "Address": "1 Example Street, Example Town",
    "Full name": "Tutorial user",
    "User name": "tutorial",
    "Password": PASSWORD,
    "Password again": PASSWORD,
}
RIG = {
    "Name of the rig": "Small water rig",
    "Minimum flow": "3",
    "Maximum flow": "40",
    "Capacity of the tank": "600",
    "Minimum mass of a run": "300",
    "Liquid": "Tap water",
    "Height of the lab above sea level": "400",
}
SCALE = {
    "Resolution": "0.02",
    "Largest drift between calibrations": "0.01",
    "Certificate number and issuing lab": "S-101, Example Calibration",
    "Standard deviation of repeated readings": "0.015",
    "Number of repeated readings": "10",
    **DATES,
}
SCALE_ROWS = [
    (0, 0, 0.02, 2),
    (200, 200.08, 0.03, 2),
    (400, 400.16, 0.04, 2),
    (600, 600.24, 0.05, 2),
]
TIMER = {
    "Resolution": "0.001",
    "Certificate number": "T-102",
    "Issued by": "Example Calibration",
    **DATES,
    "Expanded uncertainty U (k = 2)": "0.002",
}
THERMOMETER = {
    "Resolution": "0.1",
    "Certificate number": "TH-103",
    "Issued by": "Example Calibration",
    **DATES,
}
THERMOMETER_ROWS = [(10.3, 10, 0.1, 2), (30.3, 30, 0.1, 2)]
SWITCHINGS = [
    ((51 + step) / 1000, (49 - step) / 1000, flow)
    for flow in (3, 20, 40)
    for step in (0, 1, -1, 0, 1, 0, -1, 1, 0, -1)
]
METER = {
    "Customer's name": "Example Water Works",
    "Customer's address": "2 Example Road, Example Town",
    "Maker": "Example",
    "Model": "EM-50",
    "Serial number": "SIM-0001",
    "Condition on receipt": "Clean, no damage",
    "What you read from the meter": "Total of volume (l)",
    "Resolution of the reading": "0.01",
    "Flow points (m³/h)": "5; 15; 30",
}
REASON = "The rig is new. Its verification report will follow."


def true_density(celsius):
    """Kell's equation of 1975, for pure water, plus what is dissolved."""
    powers = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    pure = sum(c * celsius**n for n, c in enumerate(powers)) / (1 + 16.879850e-3 * celsius)
    return pure + DISSOLVED_KG_M3


def runs(celsius=20.0):
    """Yield three runs at each flow: its scale, timer, thermometer and meter, as they are read."""
    density = true_density(celsius)
    for flow, error in METER_ERRORS.items():
        for litres, scatter in ((450, 0), (452, 1e-4), (448, -1e-4)):
            pressing_kg = litres / 1000 * (density - AIR_KG_M3) / (1 - AIR_KG_M3 / 8000)
            gross = (20 + pressing_kg) * (1 + SCALE_ERROR_REL)
            yield {
                "tare_kg": "20.00",
                "gross_kg": f"{round(gross / 0.02) * 0.02:.2f}",
                "time_s": f"{litres * 3.6 / flow:.3f}",
                "temperature_c": f"{celsius + THERMOMETER_ERROR_K:.1f}",
                "start_m3": "0",
                "end_m3": f"{litres * (1 + error + scatter):.2f}",
            }


def create_lab(visitor, works="I work alone"):
    return visitor.open("/").fill(LAB).choose(works).press("Create the lab")


def choose_kind(visitor, kind="Weighing with a diverter"):
    return visitor.choose(kind).fill({"Unit of flow": "m³/h"}).press("Continue")


def enter_scale(visitor):
    return visitor.fill(SCALE).type_rows(SCALE_ROWS).press(NEXT)


def enter_thermometer(visitor):
    return visitor.fill(THERMOMETER).type_rows(THERMOMETER_ROWS).press(NEXT)


def enter_switchings(visitor):
    return visitor.fill({"trigger": "From A to C"}).type_rows(SWITCHINGS).press(NEXT)


STEPS = {
    "kind": choose_kind,
    "rig": lambda visitor: visitor.fill(RIG).press(NEXT),
    "scale": enter_scale,
    "timer": lambda visitor: visitor.fill(TIMER).press(NEXT),
    "thermometer": enter_thermometer,
    "test": enter_switchings,
    "meter": lambda visitor: visitor.fill(METER).press("Save and go to the bench"),
}


def walk(visitor, start="kind", until=None):
    """Take the steps from `start` on, and stop on the page of the step `until`."""
    keys = list(STEPS)
    for key in keys[keys.index(start) : keys.index(until) if until else None]:
        assert not STEPS[key](visitor).refusal, visitor.refusal
    return visitor


def measure(visitor, readings):
    for run in readings:
        assert not visitor.fill(run).press("Save the run").refusal, visitor.refusal
    return visitor


def sign(visitor):
    return visitor.fill({"deviation": REASON, "password": PASSWORD}).press("Sign")
