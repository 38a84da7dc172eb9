"""Simulated earlier calibrations of the demo's water meter, imported as a lab would import them."""

from datetime import timedelta

import numpy as np
from django.utils import timezone

from calibrations.past.layouts import TO_IMPORT
from calibrations.past.services import import_list
from flowlab.accounts.models import User
from flowlab.files.models import StoredFile
from flowlab.tables import Hints, read_table
from reports.demo.meter_certificate import FLOWS_M3_H, water_meter_error

ORDER = 35

HEADER = "Serial number,Calibrated on,Flow (m³/h),As found (%),As left (%),U (%),Note"


def load(users: dict[str, User]) -> None:
    """The truth: the meter gains 2.1 % in three years, and is adjusted each time."""
    rng, lines = np.random.default_rng(49), [HEADER]
    for years_ago in (12, 9, 6, 3):
        day = timezone.localdate() - timedelta(days=round(365.25 * years_ago))
        for flow in FLOWS_M3_H:
            found, left = (
                100 * (water_meter_error(flow, stage) + rng.normal(0, 4e-4))
                for stage in ("as-found", "as-left")
            )
            lines.append(f"SIM-W100-1,{day},{flow},{found:.2f},{left:.2f},0.10,Simulated.")
    file = StoredFile.of("simulated-past-results.csv", "\n".join(lines).encode())
    import_list(read_table(file.data, TO_IMPORT), file, Hints(), users["operator"])
