"""Receiving meters: a customer, a procedure and serial numbers become a job for the bench."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from calibrations.meters.models import CalibrationJob, Customer, Dispatch, Meter, MeterCalibration
from calibrations.meters.models.customers import is_void, with_link
from calibrations.meters.models.line import ROLES
from calibrations.meters.models.settings import MeterSettings
from calibrations.meters.reading_text import output_text
from calibrations.procedures import changes, copying, k_factors
from calibrations.procedures.matching import Make, meter_for
from calibrations.procedures.models import MeterModel, Procedure
from calibrations.procedures.serials import Serial
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.refusals import Mendable, joined
from installations.models import Installation

MOST_MONTHS = 600


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """Meters of one customer that arrive together, and will be calibrated in series."""

    customer: Customer
    serials: Sequence[Serial]
    condition: str
    procedure: Procedure | None = None
    job: CalibrationJob | None = None
    """In place of a procedure: the job that these meters join."""
    meter_model: MeterModel | None = None
    maker: str = ""
    model: str = ""
    """Both in place of a stored meter model."""
    installation: Installation | None = None
    order: str = ""
    received_on: date | None = None
    interval_months: int | None = None
    """Only if the customer has asked for one."""
    nominal_k: Mapping[str, float] = field(default_factory=dict)
    """By serial number, for the meters that were adjusted at their last calibration."""


@dataclass
class Received:
    job: CalibrationJob
    calibrations: list[MeterCalibration] = field(default_factory=list)
    new_meters: list[Meter] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """What the operator should check before the first run."""


@transaction.atomic
def receive(delivery: Delivery, user: User) -> Received:
    """Store the job, the new meters and a calibration of each, or else nothing."""
    # With the customer held, a form that is sent twice finds the meters of its twin.
    history.hold([delivery.customer])
    for name in ("customer", "procedure", "job", "meter_model"):
        if (record := getattr(delivery, name)) and record.void_reason:
            raise ValidationError({name: is_void(record)})
    procedure = _procedure_of(delivery)
    meters = _meters(delivery, procedure)
    received = Received(delivery.job or _new_job(delivery, procedure, user))
    calibrations = []
    for serial, meter in zip(delivery.serials, meters, strict=True):
        if not meter.pk:
            received.new_meters.append(history.create(meter, user))
        calibration = MeterCalibration(
            job=received.job,
            meter=meter,
            received_on=delivery.received_on or timezone.localdate(),
            condition=delivery.condition,
            interval_months=delivery.interval_months,
            **copying.calibration_settings(procedure),
        )
        if problem := _fill_figures(calibration, procedure, received.warnings):
            raise ValidationError({"serials": serial.problem(with_link(problem, procedure))})
        calibrations.append(calibration)
    add_calibrations(received, calibrations, delivery.nominal_k, user)
    return received


def add_calibrations(
    received: Received,
    calibrations: Sequence[MeterCalibration],
    nominal_k: Mapping[str, float],
    user: User,
) -> None:
    """Store calibrations whose settings were copied, and note what to check before a run."""
    k_factors.renew([(each, last_calibration(each.meter)) for each in calibrations], nominal_k)
    for calibration in calibrations:
        _add_calibration(received, calibration, user)


def _add_calibration(received: Received, calibration: MeterCalibration, user: User) -> None:
    """Leave out the instruments that the job can no longer use."""
    job, today, warnings = received.job, timezone.localdate(), received.warnings
    for role in ROLES:
        own = getattr(calibration, role)
        if own and not (own.installation_id == job.installation_id and own.in_service_on(today)):
            setattr(calibration, role, None)
            message = _(
                "%(instrument)s is not in service on %(rig)s. Edit each calibration to choose "
                "another instrument."
            )
            warnings.append(with_link(message % {"instrument": own, "rig": job.installation}, job))
    if outside := job.flows_out_of_range():
        message = _("The plan has flows outside the range of %(rig)s: %(flows)s.")
        names = {"rig": job.installation, "flows": "; ".join(outside)}
        warnings.append(Mendable(message % names, job.edit_link()))
    last = last_calibration(calibration.meter)
    is_same_output = last and last.output == calibration.output
    if last and is_same_output and not changes.is_same(last.figures(), calibration.figures()):
        message = _(
            "Check how %(meter)s is read. Its last calibration had “%(last)s”, and this one has "
            "“%(now)s”."
        )
        warnings.append(
            message % {"meter": calibration.meter, "last": _read(last), "now": _read(calibration)}
        )
    if last and last.adjustment and calibration.spec.kind == "current":
        message = _(
            "%(meter)s was adjusted at its last calibration: “%(what)s”. Check that this is still "
            "right: %(read)s."
        )
        names = {"meter": calibration.meter, "what": last.adjustment, "read": _read(calibration)}
        warnings.append(message % names)
    warnings[:] = dict.fromkeys(warnings)
    received.calibrations.append(history.create(calibration, user))


def waiting(meter: Meter) -> QuerySet[MeterCalibration]:
    """Return the calibrations for which a meter was received, and that have not begun."""
    gone = Dispatch.objects.live().filter(calibration__meter=meter).values("calibration")
    return meter.calibrations.filter(void_reason="", readings=None).exclude(pk__in=gone)


def last_calibration(meter: Meter) -> MeterCalibration | None:
    """Return the meter's latest calibration that has readings."""
    measured = meter.calibrations.filter(void_reason="", readings__isnull=False)
    return measured.select_related("job").order_by("received_on", "pk").last()


def _procedure_of(delivery: Delivery) -> Procedure:
    if delivery.job is None:
        if delivery.procedure is None:
            raise ValidationError({"procedure": _("Choose the procedure.")})
        return delivery.procedure
    if delivery.procedure or delivery.installation or delivery.order:
        message = _("An existing job keeps its procedure, rig and order number. Leave them out.")
        raise ValidationError({"job": message})
    if procedure := changes.version_used(delivery.job):
        return procedure
    message = _("%s was not made from a stored procedure. Add each meter on its page.")
    raise ValidationError({"job": with_link(message % delivery.job, delivery.job)})


def _make(delivery: Delivery, procedure: Procedure) -> Make | None:
    if delivery.maker or delivery.model:
        if delivery.meter_model:
            raise ValidationError({"meter_model": _("Give either this, or a maker and a model.")})
        if not (delivery.maker and delivery.model):
            lacking = "model" if delivery.maker else "maker"
            raise ValidationError({lacking: _("Enter both the maker and the model.")})
        stored = MeterModel.named(delivery.maker, delivery.model)
        if stored is None:
            return Make(delivery.maker, delivery.model)
        return Make(stored.maker, stored.model, stored.description)
    if stored := delivery.meter_model or procedure.meter_model:
        return Make(stored.maker, stored.model, stored.description, bool(delivery.meter_model))
    return None


def _meters(delivery: Delivery, procedure: Procedure) -> list[Meter]:
    """Return each serial number's meter, or name every line that has a problem."""
    make, meters, problems = _make(delivery, procedure), [], []
    for serial in delivery.serials:
        try:
            meter = meter_for(serial.text, delivery.customer, make)
            if meter.pk:
                _require_not_received(meter, procedure, delivery.job)
            meters.append(meter)
        except ValidationError as error:
            problems.append(serial.problem(joined(error.messages)))
    if problems:
        raise ValidationError({"serials": problems})
    return meters


def _require_not_received(meter: Meter, procedure: Procedure, job: CalibrationJob | None) -> None:
    twin = waiting(meter).filter(job__stored_procedure=procedure.pk).first()
    if job and not twin:
        twin = meter.calibrations.filter(void_reason="", job=job).first()
    if twin:
        message = _("%(meter)s has already been received, for %(job)s.")
        raise ValidationError(with_link(message % {"meter": meter, "job": twin.job}, twin.job))


def _new_job(delivery: Delivery, procedure: Procedure, user: User) -> CalibrationJob:
    job = CalibrationJob(
        order=delivery.order,
        procedure=procedure.with_version,
        stored_procedure_id=procedure.pk,
        procedure_version=procedure.version,
        **copying.job_settings(procedure),
    )
    job.installation = delivery.installation or procedure.installation or _fitting_rig(job)
    return history.create(job, user)


def _fitting_rig(job: CalibrationJob) -> Installation:
    """Return the lab's only rig, or the only one whose range holds all the flows."""
    rigs = list(Installation.objects.in_service())
    if len(rigs) > 1:
        rigs = [rig for rig in rigs if not job.flows_out_of_range(rig)]
    if len(rigs) != 1:
        if rigs:
            message = _("Several rigs can produce these flows. Choose one.")
        else:
            message = _("No rig can produce all of these flows. Check the flows, or choose a rig.")
        raise ValidationError({"installation": message})
    return rigs[0]


def _fill_figures(calibration: MeterCalibration, procedure: Procedure, warnings: list[str]) -> str:
    """Give a calibration its meter's figures, such as the resolution. Return any problem.

    The meter model comes before the procedure. The last calibration fills what both leave open.
    """
    meter = calibration.meter
    model, last = MeterModel.named(meter.maker, meter.model), last_calibration(meter)
    if model and (problem := procedure.why_not_for(model)):
        return problem
    if last and (doubt := procedure.why_not_for(last)):
        warnings.append(_("Check the procedure against the last calibration. %s") % doubt)
    if model and model.output == calibration.output:
        _take_figures(calibration, model, replace=True)
        calibration.meter_model, calibration.meter_model_version = model, model.version
    if last and last.output == calibration.output:
        _take_figures(calibration, last, replace=False)
    lacking = calibration.lacking_figures()
    if calibration.limits and not calibration.states_errors:
        lacking.append(calibration.spec.figures["nominal_k"])
    if not lacking:
        return ""
    label = MeterCalibration._meta.get_field(lacking[0]).verbose_name  # type: ignore[union-attr]
    message = _(
        "%(figure)s is not known for %(meter)s. Enter it in the procedure, or in a meter model "
        "with the output “%(output)s”."
    )
    return message % {"figure": capfirst(label), "meter": meter, "output": calibration.spec.title}


def _take_figures(calibration: MeterCalibration, source: MeterSettings, *, replace: bool) -> None:
    for name in ("unit", *calibration.spec.figures.values()):
        value, is_open = getattr(source, name), getattr(calibration, name) in (None, "")
        if value not in (None, "") and (replace or is_open):
            setattr(calibration, name, value)


def _read(own: MeterCalibration) -> str:
    return output_text(own.spec, own.shown_unit, own.job.flow_unit, own.figures())
