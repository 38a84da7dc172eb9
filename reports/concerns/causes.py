"""The reasons to doubt a document.

They are read from the history and not from the records as they are now. So voiding a failed check,
or changing its date, does not make a concern go away: only a supervisor's decision does.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Any

from django.utils import timezone
from django.utils.text import capfirst
from typing_extensions import TypedDict

from flowlab.calc import wording
from flowlab.formatting import formats
from flowlab.history.entries import changed_fields
from flowlab.metrology.core.criteria import FAIL, CriterionRow
from flowlab.metrology.core.spec import JsonObject
from installations import kinds
from installations.models import Basis, Certificate, Check
from reports.concerns.agreement import disagree
from reports.concerns.check_standards import Lapse
from reports.footing import CertificateUse, RigUse, Version, job_of
from reports.models import Report
from reports.references import tanks
from reports.signing import revocation
from reports.traceability import downstream, shifts

_SHAPE_RESULTS = {
    "liquid",
    "liquid_density_table",
    "liquid_density_polynomial",
    "water_table",
    "weighing",
    "count",
}
"""Beside the quantities, the fields of a rig, tank or instrument that enter a result."""
_RANGES = ("min_", "max_", "capacity_")
"""A rig's range may change from one day to the next. That says nothing of earlier work."""


class Concern(TypedDict):
    """One reason to doubt a document."""

    key: str
    """Names the cause. It is the same for every document that this cause puts in doubt."""
    text: str
    page: str
    """The page of the record that raised it."""


@dataclass(frozen=True)
class Inquiry:
    """Looks for what undermines one state of the rig in one document."""

    document: Report | Certificate
    """A signed document, or the certificate of a volumetric tank that the lab weighed."""
    use: RigUse
    lapses: Sequence[Lapse]
    compared: dict[str, bool]
    """For each later calibration that was tried, whether it moves the results. Trying is slow."""

    def concerns(self) -> Iterator[Concern]:
        yield from self._equipment()
        for versions in self.use.other_checks():
            if self._counts(versions[-1]):
                yield from self._other_check(versions)
        for needed in self.use.certificate_uses():
            for versions in self.use.history.certificates_by_instrument[needed.instrument]:
                yield from self._other_certificate(needed, versions)
        yield from self._check_standards()

    def _since_signing(self, versions: list[Version]) -> tuple[Version | None, list[Version]]:
        """Return a record's version at the signing, if it existed, and its later versions."""
        earlier = [each for each in versions if each.history_date <= self.use.signed_at]
        return (earlier[-1] if earlier else None), versions[len(earlier) :]

    def _back_dated(
        self, versions: list[Version], in_force: Callable[[Version], bool]
    ) -> Version | None:
        """What was in force already at the signing was put to the signer then."""
        at_signing, later = self._since_signing(versions)
        if at_signing and in_force(at_signing):
            return None
        return next(filter(in_force, later), None)

    def _first_that(
        self, versions: list[Version], test: Callable[[Version], Any]
    ) -> Version | None:
        at_signing, later = self._since_signing(versions)
        return next(filter(test, [at_signing, *later] if at_signing else later), None)

    def _equipment(self) -> Iterator[Concern]:
        past, use = self.use.history, self.use
        for versions in (
            past.installations[use.tank.installation_id],
            past.tanks[use.tank.id],
            *(past.instruments[pk] for pk in use.state["instruments"]),
        ):
            at_signing, later = self._since_signing(versions)
            if at_signing and later:
                yield from self._changed_equipment([at_signing, *later])

    def _changed_equipment(self, versions: list[Version]) -> Iterator[Concern]:
        now = versions[-1]
        changed = changed_fields(versions[0], now)
        if not changed:
            return
        record = now.instance
        name, key = f"{capfirst(record._meta.verbose_name)} “{record}”", _key_of(record)
        if "void_reason" in changed and now.void_reason:
            yield _concern(f"void:{key}", f"{name} was voided: “{now.void_reason}”.", record)
        retired = now.retired_on if "retired_on" in changed else None
        if retired and retired < timezone.localdate(self.use.until):
            text = f"{name} is now recorded as retired on {retired}, which is before this work."
            yield _concern(f"retired:{key}:{retired}", text, record)
        fields = [field for field in record._meta.fields if field.name in changed]
        if figures := [field for field in fields if _shapes_results(field)]:
            labels = ", ".join(str(field.verbose_name) for field in figures)
            last = max(
                after.version
                for before, after in pairwise(versions)
                if changed_fields(before, after) & {field.name for field in figures}
            )
            text = (
                f"{name} was edited after the document was signed. These fields changed: {labels}."
            )
            yield _concern(f"corrected:{key}:{last}", text, record)

    def _counts(self, check: Version) -> bool:
        """An optional check that the rig does not count is only for information."""
        rig = self.use.history.installations[self.use.tank.installation_id]
        counted = any(check.kind in each.required_checks for each in rig)
        return counted or not kinds.by_slug()[check.kind].optional

    def _other_check(self, versions: list[Version]) -> Iterator[Concern]:
        def concern(cause: str, check: Version, text: str) -> Concern:
            record = Check(pk=check.id, kind=check.kind, performed_at=check.performed_at)
            text = f"The check “{record}” {text}{_fate(check, versions[-1])}"
            return _concern(f"{cause}:{_key_of(record)}", text, record)

        if check := self._back_dated(versions, self.use.is_displaced_by):
            text = (
                "was entered after the document was signed, with a date that makes it the valid "
                "check for this work."
            )
            yield concern("back-dated", check, text)
        if check := self._first_that(versions, self._new_failures):
            failures = (wording(row, with_remedy=False) for row in self._new_failures(check))
            yield concern(
                "failed",
                check,
                f"is the first of its kind after this work, and it failed. {' '.join(failures)}",
            )
        elif check := self._first_that(versions, self._moves_the_results):
            text = (
                "is the first of its kind after this work. With its results, an error would move "
                "by more than its uncertainty, or a verdict would change."
            )
            yield concern("shifted", check, text)

    def _is_next(self, check: Version) -> bool:
        """A check that lies between the work and this one has already spoken for the work."""
        use = self.use
        if check.performed_at <= use.until or not use.is_followed_by(check):
            return False
        others = (versions[-1] for versions in use.other_checks())
        return not any(
            use.until < other.performed_at < check.performed_at
            and other.id != check.id
            and other.created_at <= check.history_date
            and job_of(other) == job_of(check)
            and use.is_followed_by(other)
            for other in others
        )

    def _new_failures(self, check: Version) -> list[CriterionRow]:
        if not self._is_next(check):
            return []
        used = self.use.checks.get(job_of(check))
        known = {row["key"] for row in failures_of(used)} if used else set()
        return [row for row in failures_of(check) if row["key"] not in known]

    def _moves_the_results(self, check: Version) -> bool:
        """A scale that has drifted passes its new calibration, which simply corrects more."""
        basis = self.use.state["basis"]
        if not (basis and check.instrument_id and self._is_next(check)):
            return False
        key = f"{basis}:{check.history_id}"
        if key not in self.compared:
            rig = Basis.objects.get(pk=basis).rig
            if job_of(check) == "timer-check":
                rig["timer"] = None
            rig["checks"][kinds.by_slug()[check.kind].rig_key] = check.input
            self.compared[key] = self._is_moved_by({basis: rig})
        return self.compared[key]

    def _is_moved_by(self, rigs: dict[int, JsonObject]) -> bool:
        if isinstance(self.document, Certificate):
            return tanks.is_moved(self.document, rigs)
        points = shifts.of_certificate(self.document, downstream.follow(rigs, rigs).rigs)["points"]
        return any(
            point["flips"] or abs(point["shift_rel"] or 0.0) > (point["expanded_rel"] or math.inf)
            for point in points
        )

    def _other_certificate(
        self, needed: CertificateUse, versions: list[Version]
    ) -> Iterator[Concern]:
        def concern(cause: str, certificate: Version, text: str) -> Concern:
            instrument = self.use.history.instruments[needed.instrument][-1].instance
            name = f"The certificate {certificate.number} of “{instrument}”"
            text = f"{name}, dated {certificate.calibrated_on}, {text}"
            record = Certificate(pk=certificate.id)
            text += _fate(certificate, versions[-1])
            return _concern(f"{cause}:{_key_of(record)}", text, record)

        def disagrees(other: Version) -> bool:
            drift = self.use.history.instruments[needed.instrument][-1].drift_rel or 0.0
            is_next = self._is_next_certificate(needed, other)
            return is_next and disagree(needed.certificate, other, drift)

        if certificate := self._back_dated(versions, needed.is_displaced_by):
            text = (
                "was entered after the document was signed, and was the valid certificate for this "
                "work."
            )
            yield concern("back-dated", certificate, text)
        elif certificate := self._first_that(versions, disagrees):
            text = "shows a larger error than the certificate that was used allows."
            yield concern("failed", certificate, text)

    def _is_next_certificate(self, needed: CertificateUse, certificate: Version) -> bool:
        if certificate.calibrated_on <= needed.day or not needed.is_followed_by(certificate):
            return False
        others = self.use.history.certificates_by_instrument[needed.instrument]
        dates: list[date] = [
            versions[-1].calibrated_on
            for versions in others
            if needed.is_followed_by(versions[-1])
            and versions[-1].id != certificate.id
            and versions[-1].created_at <= certificate.history_date
        ]
        return not any(needed.day < day < certificate.calibrated_on for day in dates)

    def _check_standards(self) -> Iterator[Concern]:
        for lapse in self.lapses if self.use.state["basis"] else ():
            if lapse.bears_on(self.use.times, self.use.signed_at):
                text = (
                    f"The check standard “{lapse.standard}” was beyond three standard deviations "
                    f"on {formats.moment(lapse.found_at)}. There is no good observation between "
                    "that time and this work."
                )
                yield _concern(lapse.key, text, lapse.standard)


def cited_report(cited: Report) -> Iterator[Concern]:
    """Yield a concern if a verification report that a document cites no longer supports it."""
    latest = cited
    while successor := latest.successor:
        latest = successor
    key = f"verification:{cited.pk}:{latest.pk}:{latest.status}"
    start = f"The verification report {cited}, which this document cites, was"
    if latest != cited:
        start += f" replaced by {latest}, which"
    if latest.status == Report.Status.WITHDRAWN:
        ending = "withdrawn" if latest == cited else "was withdrawn"
        yield _concern(key, f"{start} {ending}: “{latest.withdrawal_reason}”.", latest)
    elif latest != cited and latest.conclusion not in ("conforms", cited.conclusion):
        yield _concern(key, f"{start} does not show that the rig conforms.", latest)


def master_certificate(source: Report) -> Iterator[Concern]:
    """Yield a concern if the certificate that gave a master meter its curve is no longer valid."""
    start = f"The master meter that was used has its calibration curve from {source}, which was"
    if source.status == Report.Status.WITHDRAWN:
        text = f"{start} withdrawn: “{source.withdrawal_reason}”."
        yield _concern(f"master:{source.pk}:withdrawn", text, source)
    elif successor := source.successor:
        yield _concern(
            f"master:{source.pk}:amended", f"{start} replaced by {successor}.", successor
        )


def revoked_key(report: Report) -> Iterator[Concern]:
    if revoked := revocation.revocation_behind(report):
        text = (
            f"The key that signed it is revoked from {formats.moment(revoked.since)}, so its PDF "
            f"no longer verifies. Amend it to sign it again. The reason was “{revoked.reason}”."
        )
        yield _concern(f"revoked-key:{revoked.pk}", text, revoked)


def failures_of(check: Version | Check) -> list[CriterionRow]:
    return [row for row in check.result["findings"] if row["verdict"] == FAIL]


def _shapes_results(field: Any) -> bool:
    is_quantity = field.get_internal_type() == "FloatField"
    return field.name in _SHAPE_RESULTS or (is_quantity and not field.name.startswith(_RANGES))


def _fate(cause: Version, now: Version) -> str:
    if now.void_reason:
        return f" It has since been voided: “{now.void_reason}”."
    return "" if cause.history_id == now.history_id else " It has since been changed."


def _key_of(record: Any) -> str:
    return f"{record._meta.model_name}-{record.pk}"


def _concern(key: str, text: str, record: Any) -> Concern:
    return Concern(key=key, text=text, page=record.get_absolute_url())
