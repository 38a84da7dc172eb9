"""What a filling would put on a page, and what speaks against saving it without a person."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from calibrations.capture import hands_free
from calibrations.capture.channels import shown
from calibrations.capture.entries import Entry, Placing, Slot
from calibrations.capture.models import Capture
from calibrations.capture.reading import Absent, Reader, Unfit


@dataclass
class Offer:
    filling: Capture
    values: list[tuple[Slot, list[float]]] = field(default_factory=list)
    placing: Placing = field(default_factory=Placing)
    faults: list[str] = field(default_factory=list)
    """Why a reading that the station should give is missing."""
    summary: str = ""

    @property
    def inputs(self) -> set[str]:
        return {slot.input.name for slot, _values in self.values} | set(self.placing.choices)

    @property
    def remarks(self) -> list[str]:
        return list(dict.fromkeys([*self.faults, *self.placing.doubts]))


def offer(entry: Entry, filling: Capture) -> Offer:
    made = Offer(filling)
    register = Reader.register_for(filling)
    reader = Reader([filling], register)
    tank = entry.tank_of(reader)
    for slot in entry.slots(tank):
        try:
            made.values.append((slot, slot.source.read(Reader([filling], register))))
        except Absent:
            continue
        except Unfit as unfit:
            made.faults.append(unfit.message)
    if not made.values:
        made.faults = made.faults or [
            _("This filling has none of the readings that this page needs.")
        ]
        return made
    own = {slot.field: values for slot, values in made.values if slot.record is entry.main}
    try:
        made.placing = entry.place(reader, tank, own)
    except Unfit as unfit:
        return Offer(filling, faults=[unfit.message])
    if filling.own_clock:
        made.placing.doubts.append(
            _("The time of this filling comes from the bench computer's clock, which may be wrong.")
        )
    elif not hands_free.is_timely(filling):
        made.placing.doubts.append(
            _("This filling was made a while ago. Make sure that it belongs here.")
        )
    made.summary = ", ".join(_figures(own, made.placing, entry.installation.display_units))
    return made


def _figures(own: dict[str, list[float]], placing: Placing, units: dict[str, str]) -> Iterator[str]:
    """Yield the few figures by which an operator knows a filling."""
    if placing.flow_m3_s:
        yield shown(placing.flow_m3_s, "volume_flow", units, digits=4)
    for key, quantity in (("gross_kg", "mass"), ("time_s", "time"), ("volume_m3", "volume")):
        if key in own:
            yield shown(own[key][0], quantity, units)
