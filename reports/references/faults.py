"""Known problems of the master meters and tanks with which a meter was calibrated."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING

from django.db.models import Q
from django.utils import timezone

from calibrations.control.charts import ControlChart, with_observations
from calibrations.meters.models import Meter, MeterCalibration
from calibrations.runs.models import Run
from flowlab.history.models import Record
from installations.facts import InstrumentFacts, Origin, Sources
from installations.models import Certificate, Instrument
from installations.references.curves import MEASURES
from installations.references.inputs import earlier_certificates
from reports.certificates.facts import ReferenceFault
from reports.concerns import check_standards
from reports.models import Report
from reports.references.identity import meters_of

if TYPE_CHECKING:
    from reports.concerns.services import Examiner

NEGLIGIBLE_REL = 1e-5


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


def faults_of(
    meter: Meter, runs: Sequence[Run], sources: dict[int, Sources]
) -> list[ReferenceFault]:
    """`sources` has the records behind each state of the rig, under the id of its basis."""
    found = []
    for certificate, times in _uses(runs, sources).items():
        causes = list(_control_charts(certificate, times))
        if certificate.origin:
            causes += _of_own_calibration(certificate, certificate.origin)
        reference, code = certificate.instrument, certificate.instrument.code
        if reference.kind in Instrument.MASTERS:
            causes += _since_its_calibration(certificate, times)
            if meters_of(reference).filter(pk=meter.pk).exists():
                causes.append(("itself", meter.serial))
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


def _of_own_calibration(certificate: Certificate, origin: Origin) -> Iterator[tuple[str, str]]:
    if not origin["traceable"]:
        yield "untraceable", certificate.number
    elif origin["deviations"]:
        yield "deviations", certificate.number
    if "fills" in origin:
        yield from ((cause, certificate.number) for cause in _of_weighings(certificate, origin))
        return
    report = Report.objects.get(pk=origin["report"])
    if report.status != Report.Status.SIGNED:
        yield report.status, report.number
    elif report.amendment_reason or any(f.decision is None for f in _examiner().flags(report)):
        yield "in-doubt", report.number
    if origin["liquid"] != certificate.instrument.installation.liquid_label:
        yield "other-liquid", origin["liquid"]


def _of_weighings(certificate: Certificate, origin: Origin) -> Iterator[str]:
    versions = {fill["run"]: fill["version"] for fill in origin["fills"]}
    fills = list(Run.objects.filter(pk__in=versions))
    # Its errors hold only with the expansion that carried the fills to its reference temperature.
    expansion = certificate.instrument.cubic_expansion_per_k
    corrected = expansion - origin.get("cubic_expansion_per_k", expansion)
    kelvins = max(abs(run.temperature_c - certificate.temperature_c) for run in fills)
    if {run.pk: run.version for run in fills} != versions:
        yield "weighings-changed"
    elif abs(corrected * kelvins) > NEGLIGIBLE_REL or _examiner().doubts_tank(certificate):
        yield "tank-in-doubt"


def _examiner() -> "Examiner":
    """A weight may be found out of tolerance while a reference based on it is still in use."""
    # Examining a document needs the contents of certificates, which need this module.
    from reports.concerns.services import Examiner

    return Examiner()


def _since_its_calibration(
    certificate: Certificate, times: list[datetime]
) -> Iterator[tuple[str, str]]:
    """Yield what the lab has done to a master since its curve was measured, here or outside."""
    master, measured = certificate.instrument, "readings__bench_run__run__measured_at"
    others = MeterCalibration.objects.live().filter(meter__in=meters_of(master))
    since: dict[str, date | datetime] = {f"{measured}__date__gt": certificate.calibrated_on}
    is_adjusted = False
    if certificate.origin:
        facts = Report.objects.get(pk=certificate.origin["report"]).snapshot["facts"]
        ended = max(datetime.fromisoformat(run["measured_at"]) for run in facts["runs"])
        since, others = {f"{measured}__gt": ended}, others.exclude(job=facts["job"]["id"])
        # A curve is valid from the start of its day, which is before that day's adjustment.
        is_adjusted = bool(facts["calibration"]["adjustment"]) and min(times) < ended
    later = others.filter(**since, **{f"{measured}__lte": max(times)})
    taken = [each.origin["report"] for each in master.certificates.all() if each.origin]
    valid = Report.objects.filter(kind="certificate", status=Report.Status.SIGNED)
    output = f"{MEASURES[master.kind]}-{'pulses' if certificate.nominal_k else 'total'}"
    untaken = valid.filter(subject_id__in=later.filter(output=output).values("pk"))
    for report in untaken.exclude(pk__in=taken).order_by("pk"):
        yield "not-taken", report.number
    if is_adjusted or later.exclude(adjustment="").exists():
        yield "adjusted", certificate.number
