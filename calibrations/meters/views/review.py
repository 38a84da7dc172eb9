"""All meters of a job on one page: their verdicts, what is in doubt, and what could be adjusted."""

from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_lazy as _

from calibrations.meters import adjustments, results, review
from calibrations.meters.bench.state import BenchState
from calibrations.meters.models import CalibrationJob, MeterCalibration
from flowlab import access
from flowlab.web.pages import Action, Page
from flowlab.web.sheets import Col, Sheet


@dataclass
class MeterReview:
    meter: MeterCalibration
    verdicts: dict[str, str | None] = field(default_factory=dict)
    """By the stage."""
    proposal: str = ""
    topics: list[review.Topic] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @property
    def url(self) -> str:
        return self.meter.get_absolute_url()


class BenchReviewView(Page):
    access = access.READ
    model = CalibrationJob
    template_name = "meters/bench_review.html"
    title = _("Verdicts and adjustments")

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_actions(self) -> list[Action]:
        job = (self.record.pk,)
        return [
            Action(_("Bench"), "bench", job),
            Action(_("Measure as left"), "bench", job, "stage=as-left"),
        ]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        state = BenchState(self.record)
        rows = [_review(meter, is_open=meter in state.meters) for meter in state.live_meters]
        columns = [
            Col(lambda row: str(row.meter), _("Meter"), link=lambda row: row.url),
            Col(lambda row: row.verdicts.get("as-found") or "", _("As found"), badge=True),
            Col(lambda row: row.verdicts.get("as-left") or "", _("As left"), badge=True),
            Col("meter.adjustment", _("Adjustment or repair")),
            Col("proposal", _("Proposal"), link=lambda row: f"{row.url}#adjustment"),
        ]
        doubtful = [row for row in rows if row.topics or row.remarks]
        return super().get_context_data(
            doubtful=doubtful, meters=Sheet("", columns, rows), **kwargs
        )


def _review(meter: MeterCalibration, *, is_open: bool) -> MeterReview:
    evaluation, row = results.evaluate(meter), MeterReview(meter)
    if evaluation.refusal:
        row.topics = [review.Topic("refusal", str(_("There is no result")), [evaluation.refusal])]
        return row
    shown = evaluation.shown
    row.verdicts = {stage["stage"]: stage["verdict"] for stage in shown.result["stages"]}
    if is_open:
        row.proposal = adjustments.brief(shown)
        row.topics = review.summary(shown, with_remedy=True)
        row.remarks = review.remarks(shown, with_remedy=True)
    return row
