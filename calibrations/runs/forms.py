from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.runs.models import Run
from calibrations.runs.reference_form import ReferenceForm
from calibrations.runs.reference_readings import OF_THE_RUN
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.rigs.rig_run import ROOM
from flowlab.tables import Column, Layout, Table
from flowlab.units import MASS, TIME
from flowlab.web.fields import QuantityField
from installations.forms import OnCalibratedTank

RECORD = Layout(
    "record",
    _("Mass against time"),
    (Column("time_s", _("Time"), TIME, clock=True), Column("mass_kg", _("Mass"), MASS)),
)
_WINDOW = ("start_s", "end_s")
_ABOUT = ["temperature_c", "measured_at", "note", *ROOM, "air_density_kg_m3"]
_SECTIONS = {ROOM[0]: _("The room's air, if it was measured")}


class RunForm(ReferenceForm):
    sections = _SECTIONS

    class Meta:
        model = Run
        fields = ["tank", *OF_THE_RUN, *_ABOUT[1:]]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        next(iter(self.fields.values())).widget.attrs["autofocus"] = True


class LoggedRunForm(OnCalibratedTank):
    """What goes with the table of a mass-time record."""

    legend = _("About this run")
    sections = _SECTIONS
    start_s = QuantityField(
        label=_("Start of the window"),
        quantity=TIME,
        required=False,
        help_text=_(
            "The window is the part of the record that is used. Start it after the jet has settled."
        ),
    )
    end_s = QuantityField(label=_("End of the window"), quantity=TIME, required=False)

    class Meta:
        model = Run
        fields = ["tank", *_WINDOW, *_ABOUT]

    def __init__(self, *args: Any, **kwargs: Any):
        super().__init__(*args, **kwargs)
        for name in _WINDOW:
            self.fields[name].initial = (self.instance.record or {}).get(name)


def record_of(table: Table, window: JsonObject) -> JsonObject:
    times, masses = ([row[key] for row in table.rows] for key in ("time_s", "mass_kg"))
    ends = {name: window[name] for name in _WINDOW if window.get(name) is not None}
    return {"times_s": times, "masses_kg": masses} | ends


def record_table(record: JsonObject) -> Table:
    pairs = zip(record["times_s"], record["masses_kg"], strict=True)
    rows = [{"time_s": time, "mass_kg": mass} for time, mass in pairs]
    return Table(RECORD, rows, list(range(1, len(rows) + 1)))
