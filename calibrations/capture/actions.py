"""What the strip on an entry page can ask for. An answer tells its script what to show and fill."""

import uuid
from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.capture import choices, hands_free, live, notes, reading
from calibrations.capture.channels import shown
from calibrations.capture.entries import Entry, Slot, Step
from calibrations.capture.models import Capture, Station
from calibrations.capture.offers import Offer, offer
from calibrations.capture.reading import Absent, Reader, Unfit
from calibrations.capture.stations import update_live
from calibrations.capture.strip import StripState, channel_for
from flowlab.refusals import joined, links_of


class Actions:
    def __init__(self, entry: Entry, station: Station):
        self.entry, self.station, self.data = entry, station, entry.data
        self.request, self.units = entry.page.request, entry.installation.display_units
        self.right = hands_free.held_with(station, self.data.get("capture_ticket", ""))
        self.answer: dict[str, Any] = {"fill": [], "message": ""}

    def run(self, action: str) -> dict[str, Any]:
        actions: dict[str, Callable[[], None]] = {
            "look": self.look,
            "resume": self.resume,
            "start": self.start,
            "stop": self.stop,
            "take": self.take,
            "use": self.use,
            "clear": self.clear,
            "connect": self.connect,
            "connect-in-order": self.connect_in_order,
            "simulate": self.simulate,
            "simulate-draining": self.simulate_draining,
        }
        try:
            self.notes = notes.Notes(self.data.get(notes.NAME, ""), self.entry.installation.pk)
            self.slots = self.entry.slots(self.entry.tank)
        except ValidationError as error:
            self._say(joined(error.messages), failed=True)
            return self.answer
        try:
            actions.get(action, self.look)()
        except ValidationError as error:
            self._say(joined(error.messages), failed=True)
        state = StripState(self.entry, self.station, self.notes, self.right)
        return self.answer | state.for_the_script(is_leaving="save" in self.answer)

    def _say(self, message: str, *, failed: bool = False) -> None:
        links = [{"label": str(link.label), "url": link.url} for link in links_of(message)]
        self.answer |= {"message": message, "failed": failed, "links": links}

    def _fill(self, name: str, texts: list[str], row: int | None = None) -> None:
        self.answer["fill"].append({"input": name, "row": row, "texts": texts})

    def start(self) -> None:
        if not self.entry.has_hands_free:
            return
        page = self.entry.page
        title = ", ".join(map(str, [*page.get_parents()[-1:], page.get_title()]))
        self.right = hands_free.start(
            self.station,
            path=self.request.path,
            title=title,
            user=page.user,
            setting=self.entry.setting(),
        )
        self.look()

    def resume(self) -> None:
        ticket = self.data.get("capture_ticket", "")
        self.right = hands_free.resume(self.station, ticket, self.request.path)
        self.look()

    def stop(self, message: str = "") -> None:
        if self.right:
            hands_free.stop(self.station)
        self.right = None
        self._say(message or _("Hands-free is off."))

    def _take_the_rig(self) -> None:
        """Someone works the rig from this page, so another page must not take its fillings."""
        if not self.right:
            hands_free.stop(self.station)

    def look(self) -> None:
        """Go on with hands-free, or complete a tare and a gross from the filling between them."""
        if not self.right:
            if self.data.get("capture_ticket"):
                self._say(_("Hands-free has ended on this page."), failed=True)
            self._complete()
        elif (step := self.entry.next_step(self.notes.pending)) is None:
            self.stop(self.entry.when_finished())
        elif self.right["setting"] != self.entry.setting():
            self.stop(
                _(
                    "Hands-free has stopped, because the meters, stage, direction or reference "
                    "changed."
                )
            )
            self.answer["failed"] = True
        elif self.notes.fillings and self.entry.saves_itself:
            self._say(_("Complete this run, and save it. Hands-free then goes on."))
        elif step.slot or not self._follow(self.right):
            self._wait_for(step)

    def _follow(self, right: hands_free.HandsFree) -> bool:
        """Take the oldest filling that fits. Return whether there was one."""
        made = self.entry.fillings().filter(started_at__gte=hands_free.since(right))
        recent = made.filter(ended_at__gt=timezone.now() - hands_free.PATIENCE)
        fillings = list(recent.exclude(pk__in=self.notes.fillings))
        for filling in fillings:
            if (offered := offer(self.entry, filling)).remarks:
                continue
            typed = self.entry.must_be_typed(offered.inputs)
            if typed and filling is not fillings[-1]:
                # What the operator would read now belongs to a later filling.
                self.stop(
                    _(
                        "Hands-free has stopped, because several fillings wait for readings that "
                        "must be typed."
                    )
                )
                self.answer["failed"] = True
                return True
            self._apply(offered)
            if not self.entry.saves_itself:
                self.answer["again"] = True
            elif typed:
                self._say(_("Type the other readings, and save. Hands-free then goes on."))
            else:
                self.answer["save"] = True
            return True
        return False

    def _wait_for(self, step: Step) -> None:
        if step.slot:
            channel = channel_for(step.slot.source.need, self.station, self.entry)
            self.answer["rest"] = channel and {
                "channel": channel["name"],
                "input": step.slot.input.name,
                "row": step.row,
                "expected": step.expected_kg,
                "within": step.within_kg,
                "must_move": step.must_move,
            }
        self._say(step.instruction)
        self._set_task(step)

    def _set_task(self, step: Step) -> None:
        if self.station.simulated:
            long = any(slot.source.recorded for slot in self.slots)
            wanted: dict[str, Any] = {
                "flow_m3_s": step.flow_m3_s,
                "load_kg": step.load_kg,
                "long": long,
            }
            # Asked again for the same step, the simulated operator must not do it twice.
            place = [self.station.live.last_filling, step.row, step.load_kg]
            wanted["id"] = f"{self.right['since']} {place}" if self.right else uuid.uuid4().hex
            update_live(self.station, task=wanted)

    def simulate(self) -> None:
        if step := self.entry.next_step(self.notes.pending):
            self._take_the_rig()
            self._set_task(step)
            self._say(_("The simulated operator does this step: %s") % step.instruction)
        else:
            self._say(_("Nothing is left to simulate."))

    def simulate_draining(self) -> None:
        if self.station.simulated:
            self._take_the_rig()
            update_live(self.station, task={"id": uuid.uuid4().hex, "drain": True})

    def use(self) -> None:
        self._take_the_rig()
        wanted = self.data.get("capture_filling", "")
        free = self.entry.fillings().exclude(pk__in=self.notes.fillings)
        filling = (
            free.filter(pk=wanted).first() if wanted.isdecimal() and len(wanted) < 19 else None
        )
        if filling is None:
            raise ValidationError(_("This filling has already been used."))
        offered = offer(self.entry, filling)
        if offered.values:
            self._apply(offered)
        if offered.remarks:
            self._say(joined(offered.remarks), failed=True)

    def _apply(self, offered: Offer, *, only_lacking: bool = False) -> None:
        if self.entry.saves_itself and not only_lacking:
            self._forget(self.notes.all)
        row, count = self.entry.first_row(), 0
        for slot, values in offered.values:
            name, at = slot.input.name, row if slot.in_table else None
            # The bench proposes a start total, which the captured one replaces.
            is_typed = self.data.get(name, "").strip() and slot.source.part is not reading.start
            if not (only_lacking and (is_typed or self.notes.find(name))):
                self._fill(name, [slot.input.text(value) for value in values], at)
                self.notes.put(name, [offered.filling], at, len(values))
                count = max(count, len(values))
        for name, text in offered.placing.cells.items():
            self._fill(name, [text] * count, row)
        for name, text in offered.placing.choices.items():
            self._fill(name, [text])
        typed = self.entry.must_be_typed(offered.inputs)
        self.answer["focus"] = next((name for name in typed if not self.data.get(name)), "")
        self._say(_("Taken from the filling: %s.") % (offered.summary or offered.filling))

    def _forget(self, old: list[notes.Note]) -> None:
        """Empty the inputs that these notes are about, so that no value outlives its origin."""
        for note in old:
            self._fill(note.input, [""] * note.count, note.row)
        self.notes.all = [note for note in self.notes.all if note not in old]

    def clear(self) -> None:
        """Start again. The captures stay on record, and a filling can be used later."""
        self._forget(self.notes.all)
        if self.right:
            self.stop()

    def _complete(self) -> None:
        ends = {
            slot.source.part: self.notes.of(note)[0]
            for slot in self.slots
            if slot.record is self.entry.main and (note := self.notes.find(slot.input.name))
        }
        if self.notes.fillings or not {reading.start, reading.end} <= set(ends):
            return
        between = self.entry.fillings().filter(
            ended_at__gt=ends[reading.start].ended_at, started_at__lt=ends[reading.end].ended_at
        )
        if len(fillings := list(between[:2])) == 1:
            offered = offer(self.entry, fillings[0])
            if offered.values:
                self._apply(offered, only_lacking=True)
            if offered.remarks:
                self._say(joined(offered.remarks), failed=True)

    def take(self) -> None:
        self._take_the_rig()
        name, row = self.data.get("capture_input"), _number(self.data.get("capture_row"))
        slot = next((s for s in self.slots if s.input.name == name and s.source.keys), None)
        if slot is None or slot.in_table == (row is None):
            lacks_tank = self.entry.tank is None
            raise Absent(
                _("Choose the tank first.")
                if lacks_tank
                else _("No instrument gives this reading. Type it.")
            )
        at = None if row is None else int(row)
        need, register = slot.source.need, self.entry.register
        channel = need.choose(self.station.live.channels, register)
        if refusal := need.refusal(channel, register):
            raise Unfit(refusal)
        after = _number(self.data.get("capture_after")) or 0.0
        taken = live.take(self.station, channel["name"], self.entry.page.user, after)
        captures = [self.notes.pending, taken] if self.notes.pending else [taken]
        if len(captures) < slot.source.keys:
            self._fill(slot.input.name, [""])
            self.notes.put(slot.input.name, captures, at, 0)
            self._say(_("Put the weight on, and take the second reading."))
            self.answer["again"] = bool(self.right)
            return
        (value,) = slot.source.read(Reader(captures, register))
        self._refuse_a_second_press(slot, taken)
        self._fill(slot.input.name, [slot.input.text(value)], at)
        self.notes.put(slot.input.name, captures, at, 1)
        words = {
            "label": slot.source.label,
            "value": shown(value, slot.source.shown_as, self.units),
        }
        self._say(_("%(label)s: %(value)s was taken.") % words)
        self.answer["taken"] = {"input": slot.input.name, "row": at}
        if not self.right:
            self._complete()
        elif slot.source.keys == 2:
            self.answer["save"] = True
        else:
            self.answer["again"] = slot.in_table

    def _refuse_a_second_press(self, slot: Slot, taken: Capture) -> None:
        """A key that is pressed twice would give a gross that is the tare."""
        for other in self.slots if slot.source.part is reading.end else ():
            note = self.notes.find(other.input.name)
            if note and other.source.part is reading.start and other.record is slot.record:
                (first,) = other.source.read(Reader(self.notes.of(note), self.entry.register))
                near = 5 * (getattr(slot.source.need.instrument, "resolution_kg", 0) or 0)
                is_same = other.source.need == slot.source.need
                if is_same and abs(taken.channels[0]["end"]["value"] - first) <= near:
                    raise Unfit(
                        _("Nothing was taken, because the reading has not changed since the start.")
                    )

    def connect(self) -> None:
        key, name = self.data.get("capture_device", ""), self.data.get("capture_channel", "")
        device = choices.connect(self.slots, self.station, self.entry.register, key, name)
        own = {slot.input.name for slot in self.slots if slot.source.need.device == device}
        self._forget([note for note in self.notes.all if note.input in own])
        self._take_the_rig()
        if self.right:
            self.stop()

    def connect_in_order(self) -> None:
        choices.connect_in_order(self.slots, self.station, self.entry.register)
        self._say(_("Check under “Channels” that each meter has its own channel."))
        self._take_the_rig()


def _number(text: str | None) -> float | None:
    try:
        return number if 0 <= (number := float(text or "")) < 1e10 else None
    except ValueError:
        return None
