"""What a calibration needs before its certificate can be drafted."""

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.meters.results import Evaluation
from flowlab.metrology.meters.verdicts import PASSING
from flowlab.refusals import Mendable
from reports import links


def require(evaluation: Evaluation) -> None:
    if gap := _first_gap(evaluation):
        raise ValidationError(gap)


def _first_gap(evaluation: Evaluation) -> Mendable | None:
    calibration = evaluation.calibration
    bench = links.to_page(_("Open the bench"), "bench", calibration.job_id)
    edit = links.to_page(_("Edit the calibration"), "calibration-edit", calibration.pk)
    counted = [reading.bench_run for reading in evaluation.readings if not reading.left_out]
    stages = {each.stage for each in counted}
    if not counted:
        return Mendable(_("There is no run to certify. Log a run at the bench."), bench)
    if "as-left" in stages and not calibration.adjustment:
        message = _("There are runs as left. Edit the calibration to say what was adjusted.")
        return Mendable(message, edit)
    is_unproven = calibration.adjustment and "as-left" not in stages
    if is_unproven and evaluation.result["verdict"] in PASSING:
        message = _(
            "The meter was adjusted or repaired, but it has no run as left, so it cannot be said "
            "to conform. Make those runs, or remove the limits to state only the results as "
            "found. If nothing was done to the meter, clear “Adjustment or repair”."
        )
        limits = links.to_page(_("Edit the limits"), "calibration-limits", calibration.pk)
        return Mendable(message, bench, limits, edit)
    for test in evaluation.zero_tests:
        if test.stage not in stages:
            message = _(
                "%(test)s was entered %(stage)s, but the meter has no run %(stage)s. Check the "
                "stage of the zero test."
            )
            names = {"test": test, "stage": test.get_stage_display().lower()}
            edit_test = links.to_page(_("Edit the zero test"), "zero-test-edit", test.pk)
            return Mendable(message % names, edit_test)
    times = [each.run.measured_at for each in counted]
    first = timezone.localdate(min(times + [test.measured_at for test in evaluation.zero_tests]))
    if first < calibration.received_on:
        message = _(
            "The meter was received on %(received)s, but it was first measured on %(first)s. "
            "Correct the date that is wrong."
        )
        days = {"received": calibration.received_on.isoformat(), "first": first.isoformat()}
        return Mendable(message % days, edit, bench)
    return None
