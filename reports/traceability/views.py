from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import APIView

from flowlab import access
from flowlab.api.serializers import Strict
from flowlab.api.typed import typed
from flowlab.units import VOLUME_FLOW
from flowlab.web.pages import Page
from flowlab.web.sheets import Sheet
from installations import kinds
from installations.display import instruments_sheet
from installations.facts import InstrumentFacts
from installations.models import Instrument
from reports.models import Report
from reports.traceability import recall, sheets
from reports.traceability.chain import TracedState, trace
from reports.traceability.figures import RecallSummary
from reports.traceability.recall import Recall

MOST_PAGES = 10**6


def _instrument_group(instruments: Sequence[InstrumentFacts]) -> dict[str, Any]:
    return {
        "sheet": instruments_sheet(instruments) if instruments else None,
        "certified": [each for each in instruments if each["certificate"]],
    }


def _shown_state(state: TracedState) -> dict[str, Any]:
    checks = [
        {
            **check,
            "title": kinds.by_slug()[check["kind"]].title,
            "weights": _instrument_group(check["weights"]),
        }
        for check in state["checks"]
    ]
    return {**state, "instruments": _instrument_group(state["instruments"]), "checks": checks}


def chain_panel(report: Report) -> dict[str, Any]:
    if not report.number:
        return {}
    found = trace(report)
    return {
        "links": [_shown_state(state) for state in found["states"]],
        "upstream": [_shown_state(state) for state in found["upstream"]],
        "at_meter": _instrument_group(found["line_instruments"]),
    }


class RecallForm(forms.Form):
    def __init__(self, *args: Any, calibrations: list[Any], **kwargs: Any):
        super().__init__(*args, **kwargs)
        named = [(recall.key_of(each), recall.label_of(each)) for each in calibrations[::-1]]
        self.fields["new"] = forms.ChoiceField(
            label=_("The calibration that found the fault"),
            choices=[*named, (recall.NONE, _("None yet: list what uses the current calibration"))],
        )
        self.fields["since"] = forms.ChoiceField(
            label=_("First calibration that is in doubt"),
            choices=[("", _("The previous calibration")), *named],
            required=False,
        )


class RecallPage(Page):
    access = access.READ
    model = Instrument
    template_name = "reports/recall.html"
    intro = _(
        "This page lists the results that used the instrument's earlier calibration, and "
        "recomputes them with the new one. It does not change any record."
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
        certificates = sorted(summary["certificates"], key=lambda each: not each["flips"])
        page_of_runs = sheets.runs_sheet(summary["runs"], unit)

        def every_run() -> Sheet:
            return replace(page_of_runs, rows=found.runs(1, recall.MOST_COUNTED)[0])

        return super().get_context_data(
            form=RecallForm(calibrations=found.calibrations, initial=chosen),
            summary=summary,
            in_doubt=[recall.label_of(each) for each in found.suspects],
            flips=sum(each["flips"] for each in summary["certificates"]),
            previous_page=page - 1,
            next_page=summary["next_page"],
            at_meter=found.is_at_meter and not found.bases,
            not_computed=[each["number"] for each in certificates if each["error"]],
            customers=sheets.customers_sheet(summary["customers"]),
            certificates=sheets.certificates_sheet(certificates),
            points=sheets.points_sheet(certificates, unit),
            today=sheets.todays_sheet(certificates),
            runs=replace(page_of_runs, exported=every_run),
            **kwargs,
        )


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

    @extend_schema(parameters=[RecallQuery], responses={200: typed(RecallSummary)})
    def get(self, request: Any, pk: int) -> Response:
        """The runs, certificates and customers that depend on an earlier calibration."""
        given = RecallQuery(data=request.query_params.dict()).checked()
        found = Recall(get_object_or_404(Instrument, pk=pk), given["new"], given["since"])
        return Response(found.summary(given["page"]))
