from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibrations.meters import layouts
from calibrations.meters.models.calibrations import MeterCalibration, Stage
from calibrations.meters.models.customers import require_live
from calibrations.meters.models.jobs import CalibrationJob
from calibrations.meters.models.line import instrument_field, require_fitting
from calibrations.runs.models import Run
from flowlab import units
from flowlab.files.models import StoredFile
from flowlab.history.models import Record
from flowlab.refusals import Mendable
from flowlab.tables.layout import faults
from flowlab.web.fields import Measure

_IN_THIS_RUN = _(
    "Choose one only if this run did not use the instrument that is chosen in the meter's "
    "calibration."
)


class BenchRun(Record):
    """A run's place in a job. All the job's meters share it."""

    job = models.ForeignKey(
        CalibrationJob, models.PROTECT, verbose_name=_("job"), related_name="runs"
    )
    run = models.OneToOneField(Run, models.PROTECT, verbose_name=_("run"), related_name="on_bench")
    planned_m3_s = Measure(_("flow point"), units.VOLUME_FLOW, above=0)
    stage = models.CharField(_("stage"), max_length=10, choices=Stage, default=Stage.AS_FOUND)
    direction = models.CharField(
        _("direction"), max_length=10, choices=layouts.DIRECTIONS, default="forward"
    )
    meter_temperature_c = Measure(
        _("temperature at the meters"),
        units.TEMPERATURE,
        optional=True,
        help_text=_(
            "Enter it only if it differs from the liquid temperature. Do not correct the reading."
        ),
    )
    meter_gauge_pressure_pa = Measure(
        _("gauge pressure at the meters"), units.PRESSURE, unit="bar", above=-101325, optional=True
    )
    pipe_warming_k = Measure(
        _("warming of the pipe to the tank"),
        units.TEMPERATURE_STEP,
        least=-50,
        most=50,
        optional=True,
        help_text=_(
            "The pipe's temperature at the end of the run, minus its temperature at the start."
        ),
    )

    class Meta:
        verbose_name = _("run of a job")
        verbose_name_plural = _("runs of jobs")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(_("Run %s") % self.run_id)

    def get_absolute_url(self) -> str:
        return reverse("bench-run", args=[self.pk])

    @property
    def display_units(self) -> dict[str, str]:
        return self.job.display_units

    def clean(self) -> None:
        require_live(self, "job", "run")
        if self.run.installation_id != self.job.installation_id:
            raise ValidationError(
                {"run": _("This run was made on another rig than the job's rig.")}
            )
        if (point := self.job.point_at(self.planned_m3_s, self.direction)) is None:
            message = _(
                "The job has no such flow point in the %s direction. Add the flow point to the job."
            )
            raise ValidationError(
                {"planned_m3_s": Mendable(message % self.direction, self.job.edit_link())}
            )
        self.planned_m3_s = point["flow_m3_s"]


class MeterReading(Record):
    """What one meter showed in one run: `values`, or else a `log`."""

    bench_run = models.ForeignKey(
        BenchRun, models.PROTECT, verbose_name=_("run"), related_name="readings"
    )
    calibration = models.ForeignKey(
        MeterCalibration, models.PROTECT, verbose_name=_("meter"), related_name="readings"
    )
    values = models.JSONField(_("reading"), default=dict, blank=True)
    """In SI, under the keys of its output's columns."""
    entered = models.JSONField(default=dict, editable=False)
    """Each value as it was written, with its unit. For a log it holds only the unit."""
    log = models.JSONField(_("log"), null=True, editable=False)
    """`times_s`, and `values` in SI."""
    log_start_s = Measure(
        _("start of the diversion in the log"),
        units.TIME,
        least=0,
        optional=True,
        help_text=_(
            "The time after the log's first sample. Leave it empty if the log covers only the "
            "diversion."
        ),
    )
    from_s = Measure(
        _("time of the first reading"),
        units.TIME,
        optional=True,
        help_text=_(
            "Use the clock of the mass-time record. If you leave it empty, the start of the record "
            "is used."
        ),
    )
    to_s = Measure(_("time of the last reading"), units.TIME, optional=True)
    meter_temperature_c = Measure(_("temperature at this meter"), units.TEMPERATURE, optional=True)
    meter_gauge_pressure_pa = Measure(
        _("gauge pressure at this meter"), units.PRESSURE, unit="bar", above=-101325, optional=True
    )
    thermometer = instrument_field(_("thermometer"), _IN_THIS_RUN)
    pressure_gauge = instrument_field(_("pressure gauge"), _IN_THIS_RUN)
    readout = instrument_field(_("counter or ammeter"), _IN_THIS_RUN)
    original = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("original file"),
        null=True,
        editable=False,
        related_name="+",
    )
    exclusion = models.TextField(_("reason for the exclusion"), blank=True, editable=False)

    unlisted = ("entered", "log")

    class Meta:
        verbose_name = _("meter reading")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["bench_run", "calibration"],
                name="one_reading_a_run",
                violation_error_message=_(
                    "This meter already has a reading in this run. Edit that reading."
                ),
            )
        ]

    def __str__(self) -> str:
        return f"{self.bench_run}, {self.calibration}"

    def get_absolute_url(self) -> str:
        return reverse("bench-run", args=[self.bench_run_id])

    @property
    def display_units(self) -> dict[str, str]:
        return self.calibration.display_units

    @property
    def left_out(self) -> str:
        """The reason why the reading does not count. It is empty if the reading counts."""
        return self.exclusion or self.bench_run.run.void_reason

    def clean(self) -> None:
        require_live(self, "calibration")
        if self.calibration.job_id != self.bench_run.job_id:
            raise ValidationError({"calibration": _("This meter is not in the run's job.")})
        if self.log is None and self.log_start_s is not None:
            raise ValidationError(
                {"log_start_s": _("This reading has no log. Leave this field empty.")}
            )
        if self.log is not None and self.values:
            raise ValidationError(
                _("%s has both a reading and a log. Enter only one of them.") % self.calibration
            )
        if (self.from_s is None) != (self.to_s is None):
            raise ValidationError(
                {"to_s": _("Enter the times of both readings, or leave both empty.")}
            )
        require_fitting(self, self.calibration.spec, self.bench_run.job.installation_id)
        columns = list(self.calibration.spec.columns.values())
        if self.log is None and (problems := faults(columns, self.values)):
            raise ValidationError([f"{self.calibration}: {problem}." for problem in problems])
