"""The form of a run's own readings, whatever its reference is."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibrations.runs import reference_readings
from calibrations.runs.models import Run
from calibrations.runs.reference_readings import OF_THE_RUN
from flowlab import units
from flowlab.formatting import display_units
from flowlab.metrology.rigs.rig_run import ROOM
from flowlab.table_entry.forms import field_for
from flowlab.tables import Column
from flowlab.web.fields import QuantityField
from installations.forms import OnCalibratedTank
from installations.models import Tank

_OF_THE_AIR = (*ROOM, "air_density_kg_m3")


class ReferenceForm(OnCalibratedTank):
    """Has the fields of each reference of the rig, and shows those of the chosen one.

    `after` is the run before, whose reference stays chosen.
    """

    any_reference = True

    class Meta:
        model = Run
        fields = ["tank", *OF_THE_RUN]

    def __init__(self, *args: Any, after: Run | None = None, **kwargs: Any):
        super().__init__(*args, **kwargs)
        run = self.instance
        self.at = run.measured_at if run.pk else None
        tanks = [run.tank] if run.pk else list(run.installation.tanks.in_service())
        self.columns = {tank: reference_readings.columns_of(tank, self.at) for tank in tanks}
        if "tank" in self.fields and after:
            self.initial["tank"] = after.tank_id
        self.initial.update(reference_readings.master_values(run))
        self._arrange(kwargs.get("units") or display_units.current())

    @property
    def chosen(self) -> Tank | None:
        if "tank" not in self.fields:
            return next(iter(self.columns), None)
        return next(
            (tank for tank in self.columns if str(tank.pk) == str(self["tank"].value())), None
        )

    def _arrange(self, shown: dict[str, str]) -> None:
        every: dict[str, Column] = {c.key: c for each in self.columns.values() for c in each}
        owners = {
            key: [tank for tank, own in self.columns.items() if any(c.key == key for c in own)]
            for key in every
        }
        owners |= {name: [tank for tank in self.columns if tank.weighs] for name in _OF_THE_AIR}
        self.owners = owners
        for name in (*OF_THE_RUN, *_OF_THE_AIR):
            if not owners.get(name):
                self.fields.pop(name, None)
        self.shown_when = dict(self.shown_when)
        for key, tanks in owners.items():
            if 0 < len(tanks) < len(self.columns):
                self.shown_when[key] = "tank=" + ",".join(str(tank.pk) for tank in tanks)
        # A browser refuses to send a form in which a hidden field is required.
        self.use_required_attribute = not self.shown_when
        for key, column in every.items():
            field = self.fields.setdefault(key, field_for(column))
            field.required = column.required and (not self.is_bound or self.chosen in owners[key])
            if isinstance(field, QuantityField) and field.quantity is units.VOLUME:
                field.widget.unit = shown.get(units.VOLUME.name, "l")
            elif isinstance(field, QuantityField):
                field.widget.unit = shown.get(field.quantity.name, field.widget.unit)
        of_masters = [key for key in every if key not in OF_THE_RUN]
        self.order_fields(["tank", *of_masters, *OF_THE_RUN])
        if not any(tank.weighs for tank in self.columns) and "time_s" in self.fields:
            self.fields["time_s"].label = _("Time of the run")

    def hidden_names(self) -> list[str]:
        return [
            name
            for name in self.shown_when
            if name in self.fields and self.chosen not in self.owners[name]
        ]

    def clean(self) -> None:
        """What was typed for another reference is hidden by now, and does not count."""
        self.forget(self.hidden_names())
        masters = reference_readings.masters_of(self.chosen, self.at) if self.chosen else []
        for master in masters:
            keys = [c.key for c in reference_readings.master_columns(master).values() if c.required]
            given = [key for key in keys if self.cleaned_data.get(key) is not None]
            for key in keys if given else ():
                if key not in given and key not in self.errors:
                    self.add_error(key, forms.Field.default_error_messages["required"])

    def untouched(self) -> Iterator[str]:
        return (name for name in super().untouched() if name in self.Meta.fields)

    def _post_clean(self) -> None:
        super()._post_clean()
        if not self.errors and self.chosen:
            reference_readings.put(self.instance, self.chosen, self.cleaned_data, self.at)
