from typing import Any

from calibrations.runs.models import Run
from installations.forms import OnTank


class RunForm(OnTank):
    class Meta:
        model = Run
        fields = [
            "tank", "tare_kg", "gross_kg", "time_s", "temperature_c",
            "measured_at", "air_density_kg_m3", "note",
        ]  # fmt: skip

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.offer_tanks(needed=True)
        next(iter(self.fields.values())).widget.attrs["autofocus"] = True
