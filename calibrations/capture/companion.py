"""Capture's part in an entry page: it shows the strip, answers the script, and joins the save."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext as _

from calibrations.capture import hands_free, notes, uses
from calibrations.capture.actions import Actions
from calibrations.capture.entries import Entry
from calibrations.capture.entry_pages import entry_for
from calibrations.capture.models import Station
from calibrations.capture.stations import station_of

ACTION = "capture_action"
"""A post with this field comes from the page's script, and saves no record."""


class CaptureCompanion:
    def __init__(self, entry: Entry, station: Station | None):
        self.entry, self.station = entry, station
        self.data = entry.page.request.POST
        self.needs_reason = bool(self.data.get("capture_reason"))

    @classmethod
    def of(cls, page: Any, forms: list[Any]) -> "CaptureCompanion | None":
        if (entry := entry_for(page, forms)) is None:
            return None
        station = station_of(entry.installation.pk)
        # The station may have been voided while the page was open.
        was_open = {ACTION, notes.NAME} & set(page.request.POST)
        return cls(entry, station) if station or was_open else None

    def answer(self) -> HttpResponse | None:
        if ACTION not in self.data:
            return None
        if self.station is None:
            return JsonResponse({"detail": _("This rig has no capture station.")}, status=404)
        return JsonResponse(Actions(self.entry, self.station).run(self.data[ACTION]))

    def around_save(self, save: Callable[[], Any]) -> Any:
        """Save the page's record together with the origin of its captured readings, or neither."""
        entry, main = self.entry, self.entry.main
        if claims := self._claims():
            captures = uses.captures_of(claims)
            uses.require_free(main, captures)
            if getattr(main, "measured_at", "") is None:
                # A filling that waited in the outbox is judged by the checks of its own time.
                main.measured_at = min(max(each.ended_at for each in captures), timezone.now())
        done = save()
        if claims:
            try:
                uses.attach(main, claims, entry.page.user, self.data.get("capture_reason", ""))
            except uses.ReasonNeeded:
                self.needs_reason = True
                raise
        return self._after(done)

    def _claims(self) -> list[uses.Claim]:
        entry = self.entry
        noted = notes.Notes(self.data.get(notes.NAME, ""), entry.installation.pk)
        slots = {slot.input.name: slot for slot in entry.slots(entry.tank)} if noted.all else {}
        form, claims = entry.table_form, []
        typed_in_grid = form is not None and form.original is None
        rows = {line - 1: index for index, line in enumerate(form.table.lines)} if form else {}
        for note in noted.all:
            slot = slots.get(note.input)
            # Left out are a meter that was not read, and a grid that gave way to a file.
            if slot and note.count and (typed_in_grid or not slot.in_table):
                claim = uses.Claim(slot.record, slot.field, noted.of(note), note.row)
                claim.row_of = rows.get
                claims.append(claim)
        return claims

    def _after(self, done: Any) -> Any:
        """Go on with hands-free. If another page has it, the rig is now in other use, so end it."""
        if self.station is None or hands_free.current(self.station) is None:
            return done
        request = self.entry.page.request
        is_own = hands_free.held_with(self.station, self.data.get("capture_ticket", ""))
        if not (is_own and self.entry.goes_on):
            hands_free.stop(self.station)
        elif done is self.entry.main:
            link = format_html('<a href="{}">{}</a>', done.get_absolute_url(), done)
            messages.success(request, format_html(_("{} is saved."), link))
            return request.get_full_path()
        return done
