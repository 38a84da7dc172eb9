"""What changes in the middle of a job: a meter is adjusted, or the rig's records are updated."""

from typing import Any

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from calibrations.meters import forms, services
from calibrations.meters.models import CalibrationJob, MeterCalibration
from calibrations.runs.models import Run
from calibrations.runs.views import ComputeAgainView
from flowlab.web.pages import FormPage


class AddAdjustmentView(FormPage):
    model = MeterCalibration
    title = _("Add an adjustment")
    submit = _("Save and measure as left")

    def get_parents(self) -> list[Any]:
        return [self.record.job, self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [forms.AdjustmentForm(initial={"version": self.record.version}, **bound)]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        self.intro = _("Add each adjustment or repair before you make the next run.")
        if count := self.record.readings.filter(bench_run__stage="as-left", exclusion="").count():
            self.intro = (
                ngettext(
                    "This meter has %d run as left. It will be excluded, because it was made "
                    "before this adjustment.",
                    "This meter has %d runs as left. They will be excluded, because they were "
                    "made before this adjustment.",
                    count,
                )
                % count
            )
        return super().get_context_data(**kwargs)

    def save(self, *parts: Any) -> str:
        services.add_adjustment(self.record, self.user, **parts[0].cleaned_data)
        return reverse("bench", args=[self.record.job_id]) + "?stage=as-left"


class ComputeJobAgainView(ComputeAgainView):
    model = CalibrationJob
    title = _("Compute the job's runs again")

    def get_runs(self) -> list[Run]:
        return services.outdated_runs(self.record)
