"""Giving a master meter or a volumetric tank a certificate from the lab's own work."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.meters.models import MeterCalibration
from calibrations.runs.models import Run
from calibrations.runs.services import RunsRefused, log_runs
from flowlab.accounts.models import Lab, User
from flowlab.files.models import StoredFile
from flowlab.formatting import dates
from flowlab.formatting.locale import for_documents
from flowlab.history import services as history
from flowlab.history.models import Revision
from flowlab.metrology.core.refusal import Refusal
from flowlab.refusals import Link, Mendable, joined
from flowlab.tables import Table
from installations import kinds
from installations.facts import Fill, InstrumentFacts, Origin, Standard, outside_source
from installations.models import Basis, Certificate, Installation, Instrument, Tank
from reports.certificates import contents, rig_wording, statements, wording
from reports.certificates import view as certificate_view
from reports.models import Report
from reports.references import curves, tanks
from reports.references.identity import meters_of

USUAL_INTERVAL_MONTHS = 12
_DAYS_A_MONTH = 365 / 12


def masters_for(report: Report) -> list[Instrument]:
    """Return the master meters in service that a certificate may be about."""
    meter = report.snapshot["facts"]["meter"]
    masters = Instrument.objects.in_service().filter(
        kind__in=Instrument.MASTERS, serial__iexact=meter["serial"]
    )
    return [each for each in masters if meters_of(each).filter(pk=meter["id"]).exists()]


def certificates_for(master: Instrument) -> QuerySet[Report]:
    """Return the lab's valid certificates for a master, the latest first."""
    own = MeterCalibration.objects.filter(meter__in=meters_of(master)).values("pk")
    valid = Report.objects.filter(kind="certificate", status=Report.Status.SIGNED)
    return valid.filter(subject_id__in=own).order_by("-pk")


def has_curve_of(master: Instrument, report: Report) -> bool:
    return master.certificates.filter(void_reason="", origin__report=report.pk).exists()


@transaction.atomic
def take_curve(
    master: Instrument, report: Report, user: User, due_on: date | None = None
) -> Certificate:
    """Give a master meter the curve of a certificate that the lab has signed for it."""
    Revision.hold()
    _require_fitting(master, report)
    snapshot = report.snapshot
    with for_documents(snapshot["lab"]["time_zone"]):
        view, facts = certificate_view.shown(snapshot), snapshot["facts"]
        calibrated_on = date.fromisoformat(wording.work_days(snapshot)[-1])
        points = curves.forward_points(view.result["stages"][-1])
        origin = Origin(
            installation=facts["installation"]["code"],
            liquid=facts["installation"]["liquid"],
            bases=[basis["id"] for basis in facts["bases"]],
            standards=_standards(
                wording.instruments(snapshot),
                [basis["id"] for basis in wording.used_bases(snapshot).values()],
            ),
            traceable=statements.is_traceable(snapshot),
            deviations=bool(wording.departures(snapshot) or wording.questions(snapshot))
            or any(point["repeatability"] == "not-included" for point in points),
            report=report.pk,
            number=report.number,
            sha256=report.pdf.sha256 if report.pdf else "",
        )
    if replaced := _no_longer_valid(master):
        origin["replaces"] = replaced
    months = facts["calibration"].get("interval_months") or USUAL_INTERVAL_MONTHS
    certificate = Certificate(
        instrument=master,
        number=report.number,
        issuer=_issuer(origin["installation"]),
        calibrated_on=calibrated_on,
        due_on=due_on or calibrated_on + timedelta(days=round(months * _DAYS_A_MONTH)),
        file=report.pdf,
        origin=origin,
        **curves.figures_of(view.given, view.result),
    )
    return history.create(certificate, user)


def _no_longer_valid(master: Instrument) -> list[int]:
    """Such a curve must neither outlast its amendment nor count as an earlier calibration."""
    sources = {each.pk: each.origin["report"] for each in master.certificates.all() if each.origin}
    signed = Report.objects.filter(pk__in=sources.values(), status=Report.Status.SIGNED)
    valid = set(signed.values_list("pk", flat=True))
    return sorted(pk for pk, source in sources.items() if source not in valid)


def _with_link_to_edit(message: str, master: Instrument) -> Mendable:
    url = reverse("instrument-edit", args=[master.pk])
    return Mendable(message, Link(_("Edit %s") % master, url))


def _require_fitting(master: Instrument, report: Report) -> None:
    if master.kind not in Instrument.MASTERS or master.void_reason:
        raise ValidationError(_("%s is void, or is not a master meter.") % master)
    if report.kind != "certificate" or report.status != Report.Status.SIGNED:
        raise ValidationError(_("%s is not a valid, signed certificate of a meter.") % report)
    if has_curve_of(master, report):
        raise history.Conflict(_("%s already has the curve of this certificate.") % master)
    facts, view = report.snapshot["facts"], certificate_view.shown(report.snapshot)
    if facts["meter"]["serial"].casefold() != master.serial.casefold():
        message = _(
            "The certificate is for the serial number “%(stated)s”, but %(master)s has “%(own)s”."
        )
        names = {"stated": facts["meter"]["serial"], "master": master, "own": master.serial}
        raise ValidationError(_with_link_to_edit(message % names, master))
    if not meters_of(master).filter(pk=facts["meter"]["id"]).exists():
        message = _("%(meter)s has the same serial number as %(master)s, but another maker.")
        names = {"meter": report.subject_name, "master": master}
        raise ValidationError(_with_link_to_edit(message % names, master))
    if curves.kind_of(view.given) != master.kind:
        raise ValidationError(
            _("The certificate and the master meter must both be for volume, or both for mass.")
        )
    if facts["calibration"]["adjustment"] and view.result["stages"][-1]["stage"] == "as-found":
        raise ValidationError(
            _(
                "The meter was adjusted after these results, so they cannot be its curve. "
                "Calibrate it again."
            )
        )
    used = (each for each in wording.instruments(report.snapshot) if each["kind"] == master.kind)
    if any(
        each["id"] == master.pk or each["serial"].casefold() == master.serial.casefold()
        for each in used
    ):
        raise ValidationError(
            _(
                "This master meter was its own reference in that calibration. Calibrate it "
                "against another reference."
            )
        )


@transaction.atomic
def register_master(master: Instrument, report: Report, user: User) -> Certificate:
    """Register a calibrated meter as a master of a rig, with its certificate's curve."""
    meter, given = report.snapshot["facts"]["meter"], certificate_view.shown(report.snapshot).given
    master.kind, master.serial = curves.kind_of(given), meter["serial"]
    master.description = f"{meter['maker']} {meter['model']}"[:200]
    if given["meter"]["output"] == "total":
        unit = "kg" if master.kind == "mass-master" else "m3"
        setattr(master, f"resolution_{unit}", given["meter"].get("resolution") or None)
    master.tank = _group_for(master.installation, master.kind, user)
    return take_curve(history.create(master, user), report, user)


def _group_for(installation: Installation, kind: str, user: User) -> Tank:
    """Return the installation's group of such masters, and add one if it has none."""
    others = Instrument.objects.live().filter(kind__in=Instrument.MASTERS).exclude(kind=kind)
    groups = installation.tanks.in_service().filter(weighing=Tank.Weighing.MASTER)
    if found := groups.exclude(pk__in=others.values("tank")).first():
        group: Tank = found
        return group
    label = _("Mass master meters") if kind == "mass-master" else _("Master meters")
    new = Tank(installation=installation, label=label, weighing=Tank.Weighing.MASTER)
    return history.create(new, user)


@transaction.atomic
def calibrate_tank(
    tank: Instrument,
    weighing_tank: Tank,
    table: Table,
    user: User,
    *,
    due_on: date,
    temperature_c: float | None = None,
    measured_at: datetime | None = None,
    original: StoredFile | None = None,
) -> Certificate:
    """Log each fill as a run of the weighing rig, and certify the volumetric tank from them."""
    if tank.kind != "volumetric-tank" or tank.void_reason:
        raise ValidationError(_("%s is void, or is not a volumetric tank.") % tank)
    if not weighing_tank.weighs:
        raise ValidationError({"weighing_tank": _("Choose a tank that has a scale.")})
    rig, measured_at = weighing_tank.installation, measured_at or timezone.now()
    kept = original.keep() if original else None
    runs = [
        Run(
            installation=rig,
            tank=weighing_tank,
            measured_at=measured_at,
            note=_("A fill of %s.") % tank,
            original=kept,
            **{key: value for key, value in row.items() if key != "reading_m3"},
        )
        for row in table.rows
    ]
    try:
        log_runs(runs, user)
    except RunsRefused as refused:
        lines = table.lines or range(1, len(runs) + 1)
        faults = [
            joined([_("Row %d:") % lines[index], *error.messages])
            for index, error in refused.problems.items()
        ]
        raise ValidationError(faults) from None
    fills = [
        Fill(run=run.pk, version=run.version, basis=run.basis_id, reading_m3=row["reading_m3"])
        for run, row in zip(runs, table.rows, strict=True)
    ]
    temperature_c = 20.0 if temperature_c is None else temperature_c
    try:
        result = tanks.calibrated(tank, fills, temperature_c, {})
    except Refusal as refusal:
        raise ValidationError(str(refusal)) from refusal
    found = {finding["key"] for finding in result["findings"]}
    [verification] = contents.verified(rig, [runs[0].basis.sources])
    with for_documents():
        origin = Origin(
            installation=rig.code,
            liquid=str(rig.liquid_label),
            bases=[runs[0].basis_id],
            standards=_standards(runs[0].basis.sources["instruments"], [runs[0].basis_id]),
            traceable=found.isdisjoint(wording.BREAKS_THE_CHAIN),
            deviations=bool(found or rig_wording.lack_of_verification(rig.code, verification)),
            fills=fills,
            cubic_expansion_per_k=tank.cubic_expansion_per_k,
        )
    certificate = Certificate(
        instrument=tank,
        number=f"{tank.code}/{runs[0].pk}",
        issuer=_issuer(rig.code),
        calibrated_on=timezone.localdate(measured_at),
        due_on=due_on,
        temperature_c=temperature_c,
        points=tanks.points_of(result),
        origin=origin,
    )
    return history.create(certificate, user)


def _issuer(installation: str) -> str:
    """Masters with one issuer are taken to share its errors, so this names the rig too."""
    return f"{Lab.current().name[:160]}, {installation}"


def _standards(instruments: Iterable[InstrumentFacts], bases: Iterable[int]) -> list[Standard]:
    standards = []
    for instrument in instruments:
        if certificate := instrument["certificate"]:
            standard = Standard(
                code=instrument["code"], number=certificate["number"], issuer=certificate["issuer"]
            )
            if "origin" in certificate:
                standard["origin"] = certificate["origin"]
            standards.append(standard)
    for basis in Basis.objects.filter(pk__in=bases).order_by("pk"):
        for check in basis.sources["checks"]:
            kind, day = kinds.by_slug()[check["kind"]], dates.day(check["performed_at"])
            if source := outside_source(basis.rig["checks"][kind.rig_key]):
                standards.append(Standard(code=str(kind.title), number=source, issuer=day))
    return wording.each_once(standards)
