from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from flowlab import access
from flowlab.api.serializers import Strict
from flowlab.metrology.core.spec import JsonObject
from flowlab.units import RATIO, VOLUME_FLOW
from flowlab.web.pages import Page
from flowlab.web.sheets import Col, Sheet
from installations import kinds
from installations.display import instruments_sheet
from installations.models import Instrument
from reports.models import Report
from reports.traceability import recall
from reports.traceability.chain import chain
from reports.traceability.recall import Recall

MOST_PAGES = 10**6


def _to(route: str) -> Any:
    return lambda row: reverse(route, args=[row["id"]])


def _linked(instruments: list[JsonObject]) -> dict[str, Any]:
    certified = [each for each in instruments if each["certificate"]]
    return {"sheet": instruments and instruments_sheet(instruments), "certified": certified}


def chain_panel(report: Report) -> dict[str, Any]:
    return {
        "links": [
            link
            | {
                "instruments": _linked(link["instruments"]),
                "checks": [
                    check
                    | {
                        "title": kinds.by_slug()[check["kind"]].title,
                        "weights": _linked(check["weights"]),
                    }
                    for check in link["checks"]
                ],
            }
            for link in (chain(report) if report.number else [])
        ]
    }


class RecallForm(forms.Form):
    def __init__(self, *args: Any, calibrations: list[Any], **kwargs: Any):
        super().__init__(*args, **kwargs)
        named = [(recall.key_of(each), recall.label_of(each)) for each in calibrations[::-1]]
        self.fields["new"] = forms.ChoiceField(
            label=_("The calibration that found the fault"),
            choices=[*named, (recall.NONE, _("None yet: list what rests on the present one"))],
        )
        self.fields["since"] = forms.ChoiceField(
            label=_("In doubt from"), choices=[("", _("The one before it")), *named], required=False
        )


class RecallPage(Page):
    access = access.READ
    model = Instrument
    template_name = "reports/recall.html"
    intro = _(
        "What rests on its earlier calibration, computed again with the new one. No record changes."
    )

    def get_title(self) -> Any:
        return _("Recall: %s") % self.record

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        asked = self.request.GET
        found = Recall(self.record, asked.get("new", ""), asked.get("since", ""))
        text = asked.get("page", "")
        page = max(int(text), 1) if text.isdecimal() and len(text) < 7 else 1
        try:
            summary = found.summary(page)
        except ValidationError as error:
            kwargs |= {
                "problems": error.messages,
                "form": RecallForm(calibrations=found.calibrations),
            }
            return super().get_context_data(**kwargs)
        chosen = {"new": summary["new"] or recall.NONE, "since": found.since_key}
        unit = self.record.installation.display_units.get(VOLUME_FLOW.name, "")
        sheets = _sheets(summary, unit)
        page_of_runs = sheets["runs"]

        def every_run() -> Sheet:
            return replace(page_of_runs, rows=found.runs(1, recall.MOST_COUNTED)[0])

        sheets["runs"] = replace(page_of_runs, exported=every_run)
        return super().get_context_data(
            form=RecallForm(calibrations=found.calibrations, initial=chosen),
            summary=summary,
            in_doubt=[recall.label_of(each) for each in found.suspects],
            flips=sum(each["flips"] for each in summary["certificates"]),
            previous_page=page - 1,
            **sheets,
            **kwargs,
        )


def _sheets(summary: JsonObject, unit: str) -> dict[str, Sheet]:
    verdicts = [
        Col(lambda row: row["verdict"] or "", _("Verdict stated"), badge=True),
        Col(lambda row: row["new_verdict"] or "", _("Verdict now"), badge=True),
    ]
    certificates = sorted(summary["certificates"], key=lambda each: not each["flips"])
    points = [each | point for each in certificates for point in each["points"]]
    number = Col("number", _("Certificate"), link=_to("report"))
    return {
        "customers": Sheet("", [
            Col("name", _("Customer"), link=_to("customer")),
            Col("contact", _("Contact person")),
            Col(lambda row: ", ".join(row["certificates"]), _("Certificates")),
            Col("flips", _("With a changed verdict")),
        ], summary["customers"]),
        "certificates": Sheet("", [
            number,
            Col("meter", _("Meter")),
            Col("customer.name", _("Customer")),
            Col("largest_shift_rel", _("Largest shift"), RATIO, "%", 2),
            *verdicts,
            Col("flips", _("A point's verdict changes")),
            Col("error", _("Not computed, because")),
        ], certificates),
        "points": Sheet("", [
            number,
            Col("stage", _("Stage"), badge=True),
            Col("volume_flow_m3_s", _("Flow"), VOLUME_FLOW, unit, 4),
            Col("error_rel", _("Error stated"), RATIO, "%", 3),
            Col("shift_rel", _("Shift"), RATIO, "%", 2),
            Col("expanded_rel", _("Uncertainty stated, U_CM"), RATIO, "%", 2),
            *verdicts,
        ], points, _("The shift is that of the error, or relative to the K-factor.")),
        "runs": Sheet("", [
            Col(lambda row: str(row["id"]), _("Run"), link=_to("run")),
            Col("measured_at", _("Measured")),
            Col("volume_flow_m3_s", _("Flow"), VOLUME_FLOW, unit, 5),
            Col("expanded_rel", _("Its uncertainty, U"), RATIO, "%", 2),
            Col("volume_shift_rel", _("Shift of volume flow"), RATIO, "%", 2),
            Col("mass_shift_rel", _("Shift of mass flow"), RATIO, "%", 2),
            Col("error", _("Not computed, because")),
        ], summary["runs"]),
    }  # fmt: skip


class RecallQuery(Strict):
    new = serializers.CharField(
        default="", help_text="`check-ID`, `certificate-ID` or `none`. By default the latest."
    )
    since = serializers.CharField(
        default="", help_text="The first calibration in doubt. By default the one before `new`."
    )
    page = serializers.IntegerField(default=1, min_value=1, max_value=MOST_PAGES)


class RecallRoute(APIView):
    access = access.READ

    @extend_schema(parameters=[RecallQuery], responses={200: dict})
    def get(self, request: Any, pk: int) -> Response:
        """The runs, certificates and customers that rest on an earlier calibration."""
        given = RecallQuery(data=request.query_params.dict()).checked()
        found = Recall(get_object_or_404(Instrument, pk=pk), given["new"], given["since"])
        return Response(found.summary(given["page"]))
