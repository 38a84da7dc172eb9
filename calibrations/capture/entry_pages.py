"""What is special to each page that takes captured readings."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from calibrations.capture import points, references, uses
from calibrations.capture.channels import shown
from calibrations.capture.entries import Entry, Placing, Slot, Step
from calibrations.capture.models import Capture
from calibrations.capture.reading import Absent, Reader, Unfit
from calibrations.control.views import ObservationFormView
from calibrations.meters.bench import conditions
from calibrations.meters.bench_forms import point_choice
from calibrations.meters.models import MeterReading
from calibrations.meters.views.bench import BenchView
from calibrations.runs.views import RunFormView
from flowlab.web.fields import as_text
from installations.models import Tank
from installations.views.checks import CheckFormView

Values = dict[str, list[float]]
MOST_GRID_ROWS = 3500
"""With more, the form would hold more fields than the server takes."""


def entry_for(page: Any, forms: list[Any]) -> Entry | None:
    """Return the entry of a page that makes a new record. Corrections are typed."""
    if isinstance(page, BenchView):
        run = page.reference.run
        return None if run.pk or not page.meters else BenchEntry(page, forms, run)
    if not isinstance(page, RunFormView | CheckFormView | ObservationFormView) or page.record.pk:
        return None
    record = page.record
    kind: type[Entry] | None
    if isinstance(page, RunFormView):
        kind = RecordEntry if page.dynamic else RunEntry
    elif isinstance(page, ObservationFormView):
        kind = CheckWeightEntry if record.standard.kind == "weight" else CheckMeterEntry
    elif record.spec.instrument == "scale":
        has_readings = any(c.key == "reading_kg" for t in record.spec.layouts for c in t.columns)
        kind = ScaleEntry if has_readings else None
    else:
        kind = StabilityEntry if record.kind.startswith("stability-") else None
    return kind(page, forms, record) if kind else None


def _flow(entry: Entry, reader: Reader, tank: Tank | None, placing: Placing) -> float | None:
    """Put a filling's flow on the placing, or the reason why its run would be refused."""
    if tank is None:
        placing.doubts.append(_("It is not clear which tank was filled."))
        return None
    if tank.weighs and len(references.tanks_that_rose(reader, entry.tanks)) > 1:
        placing.doubts.append(_("More than one tank was filled. Check the valves."))
    rig, own = entry.installation, Reader(reader.captures, reader.register)
    try:
        # The temperature may be typed later, and hardly changes which point is the nearest.
        usual = (rig.min_temperature_c + rig.max_temperature_c) / 2
        placing.flow_m3_s = references.flow_of(own, tank, temperature_c=usual)
    except Absent:
        pass
    except Unfit as unfit:
        placing.doubts.append(unfit.message)
    return placing.flow_m3_s


class RunEntry(Entry):
    goes_on = True

    def place(self, reader: Reader, tank: Tank | None, values: Values) -> Placing:
        placing = Placing({"tank": str(tank.pk)} if tank else {})
        _flow(self, reader, tank, placing)
        ends: dict[str, float] = {
            key: values[key][0] for key in ("tare_kg", "gross_kg") if key in values
        }
        placing.doubts += uses.typed_already(reader.captures[0], ends)
        return placing


class BenchEntry(RunEntry):
    @property
    def stage(self) -> str:
        return str(self.data.get("stage") or self.page.stage)

    @property
    def direction(self) -> str:
        return "reverse" if self.data.get("planned_m3_s", "").startswith("-") else "forward"

    @property
    def meters(self) -> list[Any]:
        """The meters that are read in this run."""
        skipped = {f.instance.calibration for f in self.forms if getattr(f, "skipped", False)}
        return [meter for meter in self.page.meters if meter not in skipped]

    def _find_slots(self, tank: Tank | None) -> Iterator[Slot]:
        """A condition that the line shares is taken once, and not again for each meter."""
        found, read = list(super()._find_slots(tank)), self.meters
        of_meters = [slot for slot in found if isinstance(slot.record, MeterReading)]
        shared = {s.field for s in found if s not in of_meters and s.source.need.instrument}
        for slot in found:
            if slot not in of_meters or (
                slot.field not in shared and slot.record.calibration in read
            ):
                yield slot

    def place(self, reader: Reader, tank: Tank | None, values: Values) -> Placing:
        placing, job = super().place(reader, tank, values), self.page.record
        if placing.flow_m3_s is not None:
            point, doubts = points.place(
                job, self.meters, self.stage, self.direction, placing.flow_m3_s
            )
            placing.doubts += doubts
            if point:
                placing.choices["planned_m3_s"] = point_choice(point["flow_m3_s"], self.direction)
        placing.doubts += points.doubts(job, self.meters, self.stage, reader.captures[0])
        return placing

    def must_be_typed(self, filled: set[str]) -> list[str]:
        """A run can be saved without the conditions at the meters, but its result then differs."""
        page, read = self.page, self.meters
        rows = [form for form in page.own_conditions_forms if form.instance.calibration in read]
        usual = conditions.usual_fields(page.state, page.conditions_form, rows)
        lacking = [each.html_name for each in usual if each.html_name not in filled]
        return [*super().must_be_typed(filled), *lacking]

    def setting(self) -> str:
        meters = [meter.pk for meter in self.meters]
        return f"{super().setting()} {self.stage} {self.direction} {meters}"

    def next_step(self, pending: Capture | None) -> Step | None:
        job = self.page.record
        if (point := points.next_point(job, self.meters, self.stage, self.chosen_point)) is None:
            return None
        flow = job.flow_text(point["flow_m3_s"], point["direction"])
        return Step(
            _("Set the flow to %s, and start a filling.") % flow, flow_m3_s=point["flow_m3_s"]
        )

    @property
    def chosen_point(self) -> tuple[float, str] | None:
        for row in self.page.record.plan:
            point = row["flow_m3_s"], self.page.record.direction_of(row)
            if point_choice(*point) == self.data.get("planned_m3_s"):
                return point
        return None

    def when_finished(self) -> str:
        return _("Hands-free has ended, because every flow point has all its runs.")


class RecordEntry(Entry):
    """A dynamic weighing."""

    goes_on = True

    def first_row(self) -> int:
        return 0

    def place(self, reader: Reader, tank: Tank | None, values: Values) -> Placing:
        placing = Placing({"tank": str(tank.pk)} if tank else {})
        if times := values.get("rows.time_s"):
            # The window leaves out the start, while the jet settles, and the closing of the gate.
            for name, share in (("start_s", 0.15), ("end_s", 0.95)):
                at = round(times[0] + share * (times[-1] - times[0]), 2)
                placing.choices[name] = f"{as_text(at)} s"
        else:
            placing.doubts.append(
                _("A dynamic weighing needs channels for the scale and for the rig's timer.")
            )
        return placing


class StabilityEntry(Entry):
    """Each filling adds a series of the fast meter's signal, or one mean flow."""

    saves_itself = False

    def place(self, reader: Reader, tank: Tank | None, values: Values) -> Placing:
        placing, row = Placing(), self.first_row()
        if row + max(map(len, values.values()), default=0) > MOST_GRID_ROWS:
            raise Unfit(_("The table is full. Save this check."))
        if (flow := _flow(self, reader, tank, placing)) is None:
            # A signal is worth having without its flow. The operator then names the series.
            placing.doubts = placing.doubts if "rows.flow_m3_s" in values else []
            return placing
        column, before = self.columns["nominal_m3_s"], self.number_in("nominal_m3_s", row - 1)
        if "rows.signal" in values:
            # Each filling is a series of its own, so it needs a nominal flow of its own.
            placing.cells[column.name] = column.text(float(f"{flow:.5g}"))
        elif before and abs(flow / before - 1) <= points.NEAR_REL:
            placing.cells[column.name] = self.cells("nominal_m3_s")[row - 1]
        else:
            in_unit = column.quantity.from_si(flow, column.unit)  # type: ignore[union-attr]
            placing.cells[column.name] = as_text(float(f"{in_unit:.2g}"))
        return placing


class ScaleEntry(Entry):
    """A scale's calibration. The operator lists the loads, and each row gets its reading."""

    follows_fillings = False
    saves_itself = False

    def _find_slots(self, tank: Tank | None) -> Iterator[Slot]:
        # In a summary, the column of that name holds no single reading.
        return iter(()) if "std_kg" in self.columns else super()._find_slots(tank)

    def next_step(self, pending: Capture | None) -> Step | None:
        readings, slots = self.cells("reading_kg"), self.slots(self.tank)
        what = "load_kg" if "load_kg" in self.columns else "fills"
        planned = (n for n, text in enumerate(self.cells(what)) if text)
        row = next((n for n in planned if not "".join(readings[n : n + 1])), None)
        if row is None or not slots or (scale := slots[0].source.need.instrument) is None:
            return None
        load, before = self.number_in("load_kg", row), self.number_in("load_kg", row - 1)
        last = self.number_in("reading_kg", row - 1)
        if load is None:
            text = _("Row %d: add the next volume of water, and let the scale rest.") % (row + 1)
            return Step(text, slot=slots[0], row=row, must_move=row > 0)
        words = {"row": row + 1, "load": shown(load, "mass", self.installation.display_units)}
        text = _("Row %(row)d: bring the load to %(load)s, and let the scale rest.") % words
        same_step = self.number_in("step", row) == self.number_in("step", row - 1)
        if before is None or last is None or not same_step:
            return Step(text, load_kg=load, slot=slots[0], row=row, must_move=row > 0 or load > 0)
        # The scale also rests between one weight and the next, so it must be near the whole load.
        return Step(
            text,
            load_kg=load,
            slot=slots[0],
            row=row,
            expected_kg=last + load - before,
            within_kg=max(0.01 * (abs(load - before) or load), 20 * scale.resolution_kg),
            must_move=load == before,
        )

    def when_finished(self) -> str:
        return _(
            "No row needs a reading. First list the loads in the table. Hands-free then takes a "
            "reading for each."
        )


class CheckWeightEntry(Entry):
    follows_fillings = False

    def next_step(self, pending: Capture | None) -> Step | None:
        (slot,), nominal = self.slots(self.tank), self.main.standard.nominal_kg
        if pending is None:
            return Step(_("Let the scale rest without the weight."), load_kg=0.0, slot=slot)
        return Step(
            _("Put the weight on, and let the scale rest."),
            load_kg=nominal,
            slot=slot,
            expected_kg=pending.channels[0]["end"]["value"] + nominal,
            within_kg=0.02 * nominal,
        )


class CheckMeterEntry(Entry):
    """A check meter is read in the filling of a run that is already saved."""

    has_hands_free = False

    def fillings(self) -> QuerySet[Capture]:
        free = uses.unused(self.installation.pk, uses.RUN)
        return super().fillings().exclude(pk__in=free.values("pk"))

    def place(self, reader: Reader, tank: Tank | None, values: Values) -> Placing:
        return Placing({"run": str(uses.run_of(reader.captures[0]))})
