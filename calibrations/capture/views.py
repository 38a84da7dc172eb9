"""The pages of a capture station and of what it captured, and the address that pages poll."""

from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from calibrations.capture import hands_free, live, stations, uses
from calibrations.capture.channels import CapturedChannel, shown
from calibrations.capture.models import Capture, Station, Use
from calibrations.capture.reading import Reader
from flowlab import access
from flowlab.network import certificates
from flowlab.web.forms import RecordForm
from flowlab.web.lists import ListPage
from flowlab.web.pages import Action, Page, RecordPage
from flowlab.web.sheets import Col, Sheet
from installations.views.base import UnderInstallation


@access.allow(access.READ)
@require_GET
@never_cache
def poll(request: HttpRequest, installation: int) -> HttpResponse:
    """Answer at once. A request that waited for news would hold a thread for each open page."""
    if (station := stations.station_of(installation)) is None:
        return JsonResponse({"detail": _("This rig has no capture station.")}, status=404)
    live.watch(station, request.GET.getlist("record"))
    hands_free.renew(station, request.GET.get("ticket", ""))
    right = hands_free.current(station)
    since = right["since"] if right else 0
    return JsonResponse({**live.values(station), "right_since": since})


class StationForm(RecordForm):
    class Meta:
        model = Station
        fields = ["name"]


class StationFormView(UnderInstallation):
    form_class = StationForm
    title = _("Add a capture station")
    intro = _(
        "A capture station is the computer at the bench. It runs “flowlab capture” and reads "
        "the instruments."
    )

    def new_record(self) -> Station:
        return Station(installation=self.installation(), name=str(_("Bench computer")))

    def save(self, *parts: Any) -> Any:
        if self.record.pk:
            return super().save(*parts)
        station, request = self.record, self.request
        context = {
            "title": _("The station's token"),
            "parents": [station.installation, station],
            "station": station,
            "secret": stations.register(station, self.user),
            "server": request.build_absolute_uri("/").rstrip("/"),
            "own_authority": request.is_secure() and certificates.authority_file().exists(),
            "scale": station.installation.instruments.in_service().filter(kind="scale").first(),
        }
        response = render(request, "capture/token.html", context)
        response["Cache-Control"] = "no-store"
        return response


class StationView(RecordPage):
    model = Station
    route = "station"
    template_name = "capture/station.html"

    def get_parents(self) -> list[Any]:
        return [self.record.installation]

    def get_actions(self) -> list[Action]:
        captures = Action(_("Fillings and readings"), "captures", (self.record.pk,), quiet=True)
        return [captures, *super().get_actions()]


def _state(capture: Any) -> str:
    return "used" if capture.is_used else "unfit" if capture.problem else "not-used"


class CaptureListView(ListPage):
    model = Station
    title = _("Fillings and readings")
    intro = _(
        "Everything that this station has captured, whether or not it was used in a run or check."
    )
    empty = _("The station has captured nothing yet.")
    columns = (
        Col(str, _("Capture"), link=True, sort="pk"),
        Col("ended_at", _("Time"), sort="ended_at"),
        Col("received_at", _("Received")),
        Col(_state, _("Status"), badge=True),
        Col("problem", _("Problem")),
    )

    def get_parents(self) -> list[Any]:
        return [self.record.installation, self.record]

    def get_queryset(self) -> QuerySet:
        is_used = Exists(Use.objects.filter(capture=OuterRef("pk")))
        return self.record.captures.defer("channels").annotate(is_used=is_used)


class CaptureView(Page):
    access = access.READ
    model = Capture
    template_name = "capture/capture.html"

    def get_record(self) -> Capture:
        return get_object_or_404(Capture.objects.select_related("station"), pk=self.kwargs["pk"])

    def get_title(self) -> Any:
        return str(self.record)

    def get_parents(self) -> list[Any]:
        return [self.record.installation, self.record.station]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        capture, register = self.record, Reader.register_for(self.record)
        columns = [Col("part", _("Part")), Col("at", _("Time"))]
        columns += [Col("value", _("Value"), numeric=True), Col("raw", _("Raw data"))]
        channels = [
            channel
            | {
                "refusal": register.refusal(channel),
                "sheet": Sheet(channel["name"], columns, list(self._rows(channel))),
            }
            for channel in capture.channels
        ]
        users = [uses.user_of(use) for use in capture.uses.all()]
        return super().get_context_data(record=capture, channels=channels, users=users, **kwargs)

    def _rows(self, channel: CapturedChannel) -> Iterator[dict[str, Any]]:
        units = self.record.installation.display_units
        parts = [(_("Reading"), channel["end"])]
        if self.record.is_filling:
            during = [(_("During"), sample) for sample in channel["during"]]
            parts = [(_("Before"), channel["start"]), *during, (_("After"), channel["end"])]
        for part, sample in parts:
            if sample:
                at = timezone.localtime(datetime.fromtimestamp(sample["at"], UTC))
                yield {
                    "part": part,
                    "at": at.time().isoformat("milliseconds"),
                    "value": shown(sample["value"], channel["quantity"], units),
                    "raw": sample["raw"],
                }
        if self.record.is_filling and channel["mean"] is not None and channel["quantity"] != "gate":
            mean = shown(channel["mean"], channel["quantity"], units, digits=7)
            yield {
                "part": _("Mean (number of values: %d)") % channel["count"],
                "at": "",
                "value": mean,
                "raw": "",
            }
