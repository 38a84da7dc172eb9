"""Recording what a meter shows while the liquid in it is at rest."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_lazy as _

from calibrations.meters import bench_forms, services
from calibrations.meters.models import MeterCalibration, ZeroTest
from calibrations.meters.reading_text import reading_text
from calibrations.meters.results import values_input
from calibrations.meters.views.customers import FactsPage
from flowlab import units
from flowlab.formatting import formats
from flowlab.web.pages import RecordFormPage


class ZeroTestView(FactsPage):
    model = ZeroTest
    route = "zero-test"

    def get_parents(self) -> list[Any]:
        return [self.record.calibration]

    def get_facts(self) -> list[tuple[Any, Any]]:
        test, meter = self.record, self.record.calibration
        # A void test may be of a kind of output that the meter no longer has.
        fits = set(test.values) == {column.key for column in meter.spec.columns.values()}
        return [
            (_("Stage"), test.get_stage_display()),
            (_("Measured"), f"{formats.moment(test.measured_at)}, {test.created_by}"),
            (_("Duration"), formats.amount(test.duration_s, units.TIME)),
            (_("Reading"), fits and reading_text(meter.spec, meter.shown_unit, values_input(test))),
        ]


class EditZeroTestView(RecordFormPage):
    form_class = bench_forms.ZeroTestForm
    title = _("Add a zero test")
    intro = _("Keep the meter's pipe full, stop the flow, and note what the meter shows.")

    def new_record(self) -> ZeroTest:
        meter = get_object_or_404(MeterCalibration.objects.live(), pk=self.kwargs["calibration"])
        last = meter.readings.select_related("bench_run").last()
        return ZeroTest(calibration=meter, stage=last.bench_run.stage if last else "as-found")

    def get_parents(self) -> list[Any]:
        return [self.record.calibration, *super().get_parents()]

    def save(self, *parts: Any) -> Any:
        change = parts[-1].cleaned_data if self.record.pk else {}
        return services.save_zero_test(self.record, self.user, **change).calibration
