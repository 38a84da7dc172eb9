"""A simulated check weight on EX-1, whose scale has lately begun to drift."""

from datetime import timedelta

import numpy as np
from django.utils import timezone

from calibrations.control.models import CheckStandard, Observation
from flowlab.accounts.models import User
from flowlab.history import services as history
from installations.models import Installation

ORDER = 15
DAYS, DRIFT_FROM = 28, 18


def load(users: dict[str, User]) -> None:
    standard = CheckStandard(
        installation=Installation.objects.get(code="EX-1"),
        name="Check weight 5 t (simulated)",
        nominal_kg=5000.0,
        resolution_kg=1.0,
    )
    history.create(standard, users["operator"])
    noise = np.random.default_rng(4185).normal(0, 3, DAYS)
    observations = [
        Observation(
            standard=standard,
            measured_at=timezone.now() - timedelta(days=DAYS - day),
            reading_kg=float(round(5000 + noise[day] + 1.6 * max(day - DRIFT_FROM, 0))),
        )
        for day in range(DAYS)
    ]
    history.create_many(observations, users["operator"])
