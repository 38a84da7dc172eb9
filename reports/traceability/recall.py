"""All that depends on an instrument's earlier calibration, and how it moves under a new one.

Runs are found through the few states of the rig that used the instrument, and documents through
their locks, so the runs that have nothing to do with it cost nothing. An instrument at the meter
plays no part in a weighing, so only certificates depend on it. What was measured with a master
meter or a tank depends on all that this was calibrated with.
"""

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from calibrations.runs.models import Run
from flowlab.formatting import dates
from flowlab.history.models import Lock
from flowlab.metrology.core.spec import JsonObject
from installations.facts import InstrumentFacts
from installations.inputs import instrument_input
from installations.models import Basis, Certificate, Check, Instrument
from reports.certificates.facts import BasisFacts, LineInstrumentFacts
from reports.models import Report
from reports.traceability import downstream, shifts
from reports.traceability.chain import line_instruments
from reports.traceability.figures import AffectedCustomer, CertificateShift, RecallSummary, RunShift

NONE = "none"
PAGE_SIZE = 200
MOST_COUNTED = 100_000
Calibration = Check | Certificate


def key_of(calibration: Calibration) -> str:
    return f"{calibration._meta.model_name}-{calibration.pk}"


def label_of(calibration: Calibration) -> str:
    if isinstance(calibration, Check):
        return str(calibration)
    return f"{_('Certificate')} {calibration.number}, {dates.day(calibration.calibrated_on)}"


def _order(calibration: Calibration) -> tuple[Any, ...]:
    if isinstance(calibration, Check):
        at = calibration.performed_at
        return timezone.localdate(at), at.timestamp(), calibration.pk
    return calibration.calibrated_on, 0.0, calibration.pk


@dataclass
class Recall:
    """`new_key` names the calibration that found the fault, and `since_key` the first in doubt.

    By default they are the latest, and the one before it. With `NONE` there is no new one yet.
    """

    instrument: Instrument
    new_key: str = ""
    since_key: str = ""

    @property
    def is_at_meter(self) -> bool:
        return self.instrument.kind in Instrument.LINE_KINDS

    @cached_property
    def calibrations(self) -> list[Calibration]:
        """The instrument's calibrations, oldest first. A run may have used a void one."""
        checks = Check.objects.filter(instrument=self.instrument).defer("rows", "result", "entered")
        # A scale's figures are in its checks; its certificate is only a reference.
        certificates = list(self.instrument.certificates.exclude(instrument__kind="scale"))
        return sorted([*checks, *certificates], key=_order)

    @cached_property
    def new(self) -> Calibration | None:
        if self.new_key:
            return None if self.new_key == NONE else self._named(self.new_key, "new")
        live = [each for each in self.calibrations if not each.void_reason]
        return live[-1] if live and self._before(live[-1]) else None

    @cached_property
    def suspects(self) -> list[Calibration]:
        earlier = self._before(self.new)
        if not self.since_key:
            live = [index for index, each in enumerate(earlier) if not each.void_reason]
            return earlier[live[-1] if live else 0 :]
        since = self._named(self.since_key, "since")
        if since not in earlier:
            raise ValidationError(
                {
                    "since": _(
                        "Choose a calibration that is earlier than the one that found the fault."
                    )
                }
            )
        return earlier[earlier.index(since) :]

    def _before(self, new: Calibration | None) -> list[Calibration]:
        return self.calibrations[: self.calibrations.index(new) if new else None]

    def _named(self, key: str, field: str) -> Calibration:
        for calibration in self.calibrations:
            if key_of(calibration) == key and not (field == "new" and calibration.void_reason):
                return calibration
        raise ValidationError({field: _("This instrument has no such calibration.")})

    def _ids(self, model: type) -> list[int]:
        return [each.pk for each in self.suspects if isinstance(each, model)]

    @cached_property
    def bases(self) -> dict[int, Basis]:
        """The states of all rigs that depend on a calibration in doubt, by their ids."""
        return self._own_bases | self._downstream.bases

    @cached_property
    def _downstream(self) -> downstream.Downstream:
        new, own = self.new, self._own_bases
        rigs = {pk: self._under(new, basis) for pk, basis in own.items()} if new else None
        return downstream.follow(own, rigs, self._changed_at_meter if self.is_at_meter else None)

    @cached_property
    def _own_bases(self) -> dict[int, Basis]:
        if self.is_at_meter:
            return {}
        if not self.suspects:
            return self._bases_before_any_calibration()
        by_check = Basis.checks.through.objects.filter(check__in=self._ids(Check))
        by_paper = Basis.certificates.through.objects.filter(certificate__in=self._ids(Certificate))
        linked = Q(pk__in=by_check.values("basis")) | Q(pk__in=by_paper.values("basis"))
        return Basis.objects.filter(linked).in_bulk()

    def _bases_before_any_calibration(self) -> dict[int, Basis]:
        """No link records that an instrument was used without a certificate."""
        if self.instrument.kind == "scale" or self.instrument.is_reference:
            return {}
        found = Basis.objects.filter(tank__installation=self.instrument.installation_id)
        used = ((basis, self._facts(basis)) for basis in found)
        return {basis.pk: basis for basis, facts in used if facts and not facts["certificate"]}

    def _facts(self, basis: Basis) -> InstrumentFacts | None:
        used = basis.sources["instruments"]
        return next((each for each in used if each["id"] == self.instrument.pk), None)

    @property
    def rigs(self) -> dict[int, JsonObject]:
        """Each state of the rig as it would have been under the new calibration."""
        return self._downstream.rigs

    def _under(self, new: Calibration, basis: Basis) -> JsonObject:
        rig: JsonObject = copy.deepcopy(basis.rig)
        if self.instrument.kind == "timer":
            # It depends on a certificate or on the lab's own comparison, never on both.
            rig["timer"] = rig["checks"]["timer_check"] = None
        if isinstance(new, Check):
            rig["checks"][new.spec.rig_key] = new.input
        elif self.instrument.kind in Instrument.SINGLE:
            rig[self.instrument.kind] = instrument_input(self.instrument, new)
        elif self.instrument.is_reference:
            return downstream.with_certificate(rig, downstream.as_found(new))
        elif self.instrument.kind == "weights":
            facts: JsonObject = dict(self._facts(basis) or {})
            then = facts | (facts.get("certificate") or {})
            then["k"] = then.get("coverage_factor")
            for stack in (check.get("weights", []) for check in rig["checks"].values()):
                # Sets of equal figures are alike to the method, so any one of them will do.
                same = (weights for weights in stack if _same_weights(weights, then))
                if (entry := next(same, None)) is not None:
                    stack[stack.index(entry)] = instrument_input(self.instrument, new)
        return rig

    def all_runs(self) -> QuerySet[Run]:
        return Run.objects.live().filter(basis__in=list(self.bases))

    def count(self) -> int:
        """Count the runs, up to one more than `MOST_COUNTED`."""
        return self.all_runs().values("pk")[: MOST_COUNTED + 1].count()

    def runs(self, page: int = 1, size: int = PAGE_SIZE) -> tuple[list[RunShift], bool]:
        """Return one page of the runs with their shifts, and whether another follows."""
        ordered = self.all_runs().order_by("basis_id", "pk")
        found = list(ordered[(page - 1) * size : page * size + 1])
        old = {pk: basis.rig for pk, basis in self.bases.items()}
        return shifts.of_runs(found[:size], old, self.rigs), len(found) > size

    @cached_property
    def documents(self) -> list[Report]:
        """The valid documents. A lock is kept after its release, so an amendment hides none."""
        valid = Report.objects.filter(status="signed").select_related("snapshot_file")
        unlocked: list[int] = []
        if not self.suspects:
            # It was used without a certificate, so there was nothing of it to lock.
            of_rig = valid.filter(kind="certificate", installation=self.instrument.installation_id)
            unlocked = [report.pk for report in of_rig if self._rests_on_it(report)]
        checks = self._ids(Check)
        if not self.suspects:
            checks = [c["id"] for each in self._own_bases.values() for c in each.sources["checks"]]
        certificates = self._ids(Certificate) + [each.pk for each in self._downstream.certificates]
        locks = Lock.objects.filter(
            Q(model=Check._meta.label_lower, key__in=checks)
            | Q(model=Certificate._meta.label_lower, key__in=certificates)
        )
        resting = Q(number__in=locks.values("holder")) | Q(pk__in=unlocked)
        return list(valid.filter(resting).order_by("pk"))

    def _rests_on_it(self, report: Report) -> bool:
        used = (basis["id"] for basis in report.snapshot["facts"]["bases"])
        return bool(self._uses_in(report)) or any(pk in self._own_bases for pk in used)

    def _uses_in(self, report: Report) -> list[LineInstrumentFacts]:
        """Return the instrument's uses at a meter while its calibration was in doubt."""
        in_doubt: list[int | None] = [*self._ids(Certificate)] or [None]
        return [
            each
            for each in line_instruments(report.snapshot)
            if each["id"] == self.instrument.pk
            and (each["certificate"]["id"] if each["certificate"] else None) in in_doubt
        ]

    @cached_property
    def certificates(self) -> list[CertificateShift]:
        found = []
        for report in self.documents:
            if report.kind != "certificate":
                continue
            bases = report.snapshot["facts"]["bases"]
            if self._uses_in(report) or any(basis["id"] in self.bases for basis in bases):
                found.append(self._shift(report, bases))
        return found

    def _changed_at_meter(self, report: Report) -> dict[int, JsonObject] | None:
        """Return the instrument's new figures by its places in a certificate, if that used it."""
        if not (uses := self._uses_in(report)):
            return None
        new = self.new if isinstance(self.new, Certificate) else None
        figures = instrument_input(self.instrument, new)
        places = [use["place"] for use in uses if use["place"] is not None]
        return dict.fromkeys(places, figures) if figures else {}

    def _shift(self, report: Report, bases: list[BasisFacts]) -> CertificateShift:
        at_meter, ids = self._changed_at_meter(report), [basis["id"] for basis in bases]
        fault = next(
            (self._downstream.faults[pk] for pk in ids if pk in self._downstream.faults), ""
        )
        if self.new and at_meter == {}:
            fault = _(
                "The instrument had no certificate then, so the calibration does not say in which "
                "runs it was used."
            )
        rigs = {pk: self.rigs[pk] for pk in ids if pk in self.rigs}
        found = shifts.of_certificate(report, {} if fault else rigs, None if fault else at_meter)
        found["error"] = fault or found["error"]
        named = {
            i["certificate"]["id"] for b in bases for i in b["instruments"] if i["certificate"]
        }
        found["through"] = [
            f"{each.instrument.code}, {each.number}"
            for each in self._downstream.certificates
            if each.pk in named
        ]
        return found

    def customers(self) -> list[AffectedCustomer]:
        found: dict[int, AffectedCustomer] = {}
        for each in self.certificates:
            customer = each["customer"]
            row = found.setdefault(customer["id"], {**customer, "certificates": [], "flips": 0})
            row["certificates"].append(each["number"])
            row["flips"] += each["flips"]
        return sorted(found.values(), key=lambda row: (-row["flips"], row["name"]))

    def summary(self, page: int = 1) -> RecallSummary:
        (runs, more), count = self.runs(page), self.count()
        return {
            "instrument": self.instrument.pk,
            "new": key_of(self.new) if self.new else None,
            "in_doubt": [key_of(each) for each in self.suspects],
            "customers": self.customers(),
            "certificates": self.certificates,
            "other_documents": [
                {"id": report.pk, "number": report.number, "kind": report.kind}
                for report in self.documents
                if report.kind != "certificate"
            ],
            "run_count": min(count, MOST_COUNTED),
            "run_count_is_capped": count > MOST_COUNTED,
            "runs": runs,
            "next_page": page + 1 if more else None,
        }


def _same_weights(entry: JsonObject, facts: JsonObject) -> bool:
    names = ("nominal_kg", "count", "error_kg", "mpe_kg", "expanded_kg", "k")
    return all(entry.get(name) == facts.get(name) for name in names)
