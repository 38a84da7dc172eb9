"""What the strip on an entry page shows, apart from the live values."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.capture import choices, hands_free, reading
from calibrations.capture.channels import LiveChannel
from calibrations.capture.entries import Entry, Slot
from calibrations.capture.models import Station
from calibrations.capture.notes import Notes
from calibrations.capture.offers import offer
from calibrations.capture.reading import Need, Unfit

MOST_OFFERS = 12
JUST_NOW = timedelta(minutes=5)


def channel_for(need: Need, station: Station, entry: Entry) -> LiveChannel | None:
    try:
        channel: LiveChannel = need.choose(station.live.channels, entry.register)
    except Unfit:
        return None
    return channel


@dataclass
class StripState:
    entry: Entry
    station: Station
    notes: Notes
    right: hands_free.HandsFree | None

    def for_the_script(self, *, is_leaving: bool) -> dict[str, Any]:
        entry = self.entry
        # Until the tank is known, either scale may be the one to record.
        slots = [slot for tank in entry.tanks for slot in entry.slots(tank)]
        needs = [need for slot in slots for need in slot.source.recorded]
        recorded = (channel_for(need, self.station, entry) for need in needs)
        return {
            "captured": str(self.notes),
            "ticket": self.right["ticket"] if self.right else "",
            "keys": self._keys(),
            "needed": entry.must_be_typed(set()),
            "record": sorted({channel["name"] for channel in recorded if channel}),
            "more": None if is_leaving else self._more(),
        }

    def _keys(self) -> list[dict[str, Any]]:
        """Return the inputs that the key can take, those from before the filling first."""
        entry = self.entry
        slots = sorted(entry.slots(entry.tank), key=lambda s: s.source.part is not reading.start)
        return [
            {
                "input": slot.input.name,
                "label": self._key_label(slot),
                "channel": channel["name"],
                "in_table": slot.in_table,
                "is_reference": slot.record is entry.main and slot.source.part is not reading.mean,
            }
            for slot in slots
            if slot.source.keys and (channel := channel_for(slot.source.need, self.station, entry))
        ]

    def _key_label(self, slot: Slot) -> str:
        if slot.source.keys == 1:
            return _("Take: %s") % slot.source.label
        return (
            _("Take: Reading with the weight")
            if self.notes.pending
            else _("Take: Reading without the weight")
        )

    def _more(self) -> str:
        entry = self.entry
        free = entry.fillings().exclude(pk__in=self.notes.fillings).reverse()
        free = free if entry.follows_fillings else free.none()
        newest = free.filter(ended_at__gt=timezone.now() - JUST_NOW).first()
        older = free.exclude(pk=newest.pk) if newest else free
        # Judging a filling computes its run, so the older ones wait until their list is opened.
        is_open = bool(entry.data.get("capture_older"))
        context = {
            "station": self.station,
            "other": None if self.right else hands_free.current(self.station),
            "newest": newest and offer(entry, newest),
            "older_count": older.count(),
            "older": [offer(entry, each) for each in older[:MOST_OFFERS]] if is_open else [],
            "may_simulate": self.station.simulated and not self.right,
            "follows_fillings": entry.follows_fillings,
            "may_clear": entry.saves_itself and bool(self.notes.all),
            **choices.of_page(entry.slots(entry.tank), self.station, entry.register),
        }
        return render_to_string("capture/more.html", context, entry.page.request)
