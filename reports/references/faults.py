"""What the lab's records hold against the masters and tanks with which a meter was calibrated."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from django.db.models import Q
from django.utils import timezone

from calibrations.control.charts import ControlChart, with_observations
from calibrations.meters.models import MeterCalibration
from calibrations.runs.models import Run
from flowlab.history.models import Record
from installations.facts import InstrumentFacts, Origin, Sources
from installations.models import Certificate, Instrument
from installations.references.inputs import earlier_certificates
from reports.certificates.facts import ReferenceFault
from reports.concerns import check_standards
from reports.models import Report


def is_used_in(instrument: InstrumentFacts, run: Run) -> bool:
    """Return whether an instrument of a run's rig took part in it. A master may be shut off."""
    read = {reading["master"] for reading in run.masters or []}
    return instrument["kind"] not in Instrument.MASTERS or instrument["id"] in read


def _uses(runs: Sequence[Run], sources: dict[int, Sources]) -> dict[Certificate, list[datetime]]:
    """Return the certificate of each reference in these runs, with the times of its use."""
    times = defaultdict(list)
    for run in runs:
        for each in sources[run.basis_id]["instruments"]:
            is_reference = each["kind"] in Instrument.REFERENCE_KINDS
            if is_reference and each["certificate"] and is_used_in(each, run):
                times[each["certificate"]["id"]].append(run.measured_at)
    used = (
        Certificate.objects.filter(pk__in=list(times)).select_related("instrument").order_by("pk")
    )
    return {certificate: times[certificate.pk] for certificate in used} if times else {}


def records_behind(runs: Sequence[Run], sources: dict[int, Sources]) -> list[Record]:
    """Return the earlier certificates that gave a drift, and the weighings of a tank's fills."""
    found: list[Record] = []
    for certificate in _uses(runs, sources):
        found += earlier_certificates(certificate)
        fills = (certificate.origin or {}).get("fills", [])
        found += Run.objects.filter(pk__in=[fill["run"] for fill in fills])
    return found


def faults_of(runs: Sequence[Run], sources: dict[int, Sources]) -> list[ReferenceFault]:
    """`sources` has what each state of the rig rests on, under the id of its basis."""
    found = []
    for certificate, times in _uses(runs, sources).items():
        causes = list(_control_charts(certificate, times))
        if certificate.origin:
            causes += _of_own_calibration(certificate, certificate.origin, max(times))
        code = certificate.instrument.code
        found += [ReferenceFault(cause=cause, code=code, name=name) for cause, name in causes]
    return found


def _control_charts(certificate: Certificate, times: list[datetime]) -> Iterator[tuple[str, str]]:
    """A master may be a check standard itself, or a check standard may be run against it."""
    reference = certificate.instrument
    watching = Q(reference=reference) | Q(observations__run__tank=reference.tank_id)
    for standard in with_observations().filter(watching, void_reason="").distinct():
        chart = ControlChart.of(standard)
        if chart.result is None:
            continue
        # A signal from before the reference's calibration has been answered by that calibration.
        signals = [
            (each.measured_at, rules)
            for each, rules in zip(chart.counted, chart.result["signals"], strict=True)
            if timezone.localdate(each.measured_at) >= certificate.calibrated_on
        ]
        before = ([rules for at, rules in signals if at <= time] for time in times)
        lapses = (
            lapse
            for lapse in check_standards.lapses_of(chart)
            if timezone.localdate(lapse.found_at) >= certificate.calibrated_on
        )
        in_lapse = any(lapse.bears_on(times, timezone.now()) for lapse in lapses)
        if in_lapse or any(rules[-1] for rules in before if rules):
            yield "out-of-control", standard.name


def _of_own_calibration(
    certificate: Certificate, origin: Origin, until: datetime
) -> Iterator[tuple[str, str]]:
    if not origin["traceable"]:
        yield "untraceable", certificate.number
    elif origin["deviations"]:
        yield "deviations", certificate.number
    if "fills" in origin:
        versions = {fill["run"]: fill["version"] for fill in origin["fills"]}
        if dict(Run.objects.filter(pk__in=versions).values_list("pk", "version")) != versions:
            yield "weighings-changed", certificate.number
        return
    report = Report.objects.get(pk=origin["report"])
    if report.status != Report.Status.SIGNED:
        yield report.status, report.number
    elif _is_in_doubt(report):
        yield "in-doubt", report.number
    if origin["liquid"] != certificate.instrument.installation.liquid_label:
        yield "other-liquid", origin["liquid"]
    yield from (("not-taken", each.number) for each in _later_reports(certificate, report, until))


def _is_in_doubt(report: Report) -> bool:
    """A weight may be found out of tolerance while the master's old curve is still in use."""
    # Examining a document needs the contents of certificates, which need this module.
    from reports.concerns.services import Examiner

    return any(flag.decision is None for flag in Examiner().flags(report))


def _later_reports(certificate: Certificate, source: Report, until: datetime) -> list[Report]:
    """Return the master's later certificates whose curve nobody took. It may have been adjusted."""
    calibrations = MeterCalibration.objects.filter(meter__calibrations=source.subject_id)
    later = calibrations.exclude(pk=source.subject_id).filter(
        readings__bench_run__run__measured_at__date__gte=certificate.calibrated_on,
        readings__bench_run__run__measured_at__lte=until,
    )
    taken = [
        each.origin.get("report")
        for each in certificate.instrument.certificates.all()
        if each.origin
    ]
    valid = Report.objects.filter(kind="certificate", status=Report.Status.SIGNED, pk__gt=source.pk)
    return list(
        valid.filter(subject_id__in=later.values("pk")).exclude(pk__in=taken).order_by("pk")
    )
