"""The example of ISO 2975-7, clause 8. It prints no curves or times, so those are simulated."""

from datetime import timedelta

import numpy as np
from django.utils import timezone

from calibrations.tracer import records, services
from calibrations.tracer.models import Measurement, Section
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.metrology.tracer.isotopes import ISOTOPES
from flowlab.metrology.tracer.simulation import counted, skewed_pulse
from flowlab.tables import Table
from reports import services as reports
from reports.models import Report

ORDER = 50

_TRANSIT_TIMES_S = (42.50, 42.33, 42.59, 42.67, 42.41)
"""They scatter by the 0.4 % that the example assumes."""


def load(users: dict[str, User]) -> None:
    build_example(users["operator"])


def make_documents(users: dict[str, User]) -> None:
    measurement = Measurement.objects.get()
    reports.draft(Report(kind="tracer", subject_id=measurement.pk), users["operator"])


def build_example(operator: User) -> Measurement:
    section = Section(
        name="The 2 m conduit of ISO 2975-7",
        location="Demonstration",
        first_detector_m=72.0,
        diameters_m=[2.025],
        diameter_expanded_m=0.002,
        length_m=100.2,
        length_expanded_m=0.1,
        checklist={each.key: True for each in Section.conditions},
        note="The figures of 8.3.",
    )
    measurement = Measurement(
        section=history.create(section, operator),
        title="The example of clause 8",
        measured_at=timezone.now().replace(microsecond=0) - timedelta(days=2),
        isotope="Na-24",
        tracer="Sodium bicarbonate, 10 mCi an injection",
        point="mid_area",
        timer_rel=0.0001,
        equipment="Simulated detectors and recorder.",
        meter="Simulated meter",
        meter_flow_m3_s=7.65,
        meter_expanded_rel=0.01,
        checklist={each.key: True for each in Measurement.conditions},
        note="Section, tracer and timer are the standard's. The curves, the meter and the "
        "checklist's answers are simulated.",
    )
    services.start(measurement, operator)
    random, injections = np.random.default_rng(8), []
    for transit in _TRANSIT_TIMES_S:
        source = {"records": (_simulated(random, transit), None)}
        injections += records.recorded(source, (None, None), note="Simulated.")
    services.add_injections(measurement, injections, operator)
    return measurement


def _simulated(random: np.random.Generator, transit: float) -> Table:
    """Pulses as wide as the example's separation of 1.56 makes them."""
    time, half_life = np.arange(0, 130, 0.5), ISOTOPES["Na-24"].half_life_s
    arrival = transit * 72 / 100.2
    up = counted(random, time, 306_000 * skewed_pulse(time, arrival, 3.6, 0.3), 200.0, half_life)
    pulse = 200_000 * skewed_pulse(time, arrival + transit, 5.5, 0.2)
    down = counted(random, time, pulse, 200.0, half_life)
    rows = [
        {"time_s": t, "upstream": a, "downstream": b}
        for t, a, b in np.column_stack([time, up, down]).tolist()
    ]
    return Table(
        records.BOTH, rows, units=dict.fromkeys(("upstream", "downstream"), "counts, simulated")
    )
