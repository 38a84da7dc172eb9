"""What a document depends on besides the records that it locks: the rig, as it was at the time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from typing import Any, NotRequired

from django.utils import timezone
from typing_extensions import TypedDict

from calibrations.runs.models import Run
from flowlab.metrology.core.spec import JsonObject
from installations import kinds
from installations.facts import Origin
from installations.models import Basis, Certificate, Check, Installation, Instrument, Tank
from reports.documents.base import Contents
from reports.format import Snapshot
from reports.models import Report

Version = Any
"""A row of a record's history: the record's fields, with `history_date` and `history_user_id`."""


class RigState(TypedDict):
    """One tank with the checks and instruments that a document used, by their ids."""

    basis: int | None
    tank: int
    checks: list[list[int]]
    """The id and the version of each."""
    earlier_checks: list[int]
    """The earlier calibrations from which the scale's drift was taken."""
    instruments: list[int]
    certificates: list[int]
    verification: int | None
    """The verification report that the document cites for this state."""
    run_times: list[str]
    """When the runs that count were measured. Empty in a report on the rig itself."""


class Footing(TypedDict):
    """The few ids of a snapshot that are needed to watch over its document."""

    states: list[RigState]
    stated: dict[str, list[int]]
    """The records that the document names, under each model's label."""
    upstream: NotRequired[list[RigState]]
    """The states in which the lab calibrated the document's master meters and tanks."""
    sources: NotRequired[list[int]]
    """The signed certificates from which those masters have their curves."""


def of_snapshot(snapshot: Snapshot) -> Footing:
    inputs = {name: each["input"] for name, each in snapshot["calculations"].items()}
    found = _footing(snapshot["facts"], inputs)
    used = (each for basis in snapshot["facts"].get("bases", []) for each in basis["instruments"])
    papers = {
        each["certificate"]["id"]: each["certificate"] for each in used if each["certificate"]
    }
    for origin in (each["origin"] for each in papers.values() if "origin" in each):
        states, reports = behind(origin)
        found.setdefault("upstream", []).extend(states)
        found.setdefault("sources", []).extend(reports)
    return found


def behind(origin: Origin) -> tuple[list[RigState], list[int]]:
    """Return the states and certificates on which the lab's calibration of a reference rests."""
    if "report" in origin:
        own = of_snapshot(Report.objects.get(pk=origin["report"]).snapshot)
        return own["states"] + own.get("upstream", []), [origin["report"], *own.get("sources", [])]
    runs = Run.objects.filter(pk__in=[fill["run"] for fill in origin["fills"]])
    times = [at.isoformat() for at in runs.values_list("measured_at", flat=True)]
    bases = Basis.objects.filter(pk__in=origin["bases"])
    return [_state(basis.sources, basis.tank_id, basis.pk, times) for basis in bases], []


def of_contents(contents: Contents) -> Footing:
    inputs = {name: given for name, (_method, given) in contents.calculations.items()}
    return _footing(contents.facts, inputs)


def _footing(facts: Mapping[str, Any], inputs: Mapping[str, JsonObject]) -> Footing:
    states = [
        _state(tank, int(tank["calculation"].removeprefix("tank-")), None, [])
        for tank in facts.get("tanks", [])
    ]
    if bases := facts.get("bases"):
        tanks = dict(
            Basis.objects.filter(pk__in=[b["id"] for b in bases]).values_list("pk", "tank")
        )
        runs = list(zip(facts["runs"], inputs["calibration"]["runs"], strict=True))
        for place, basis in enumerate(bases):
            own = (run for run, given in runs if given["rig"] == place and not given["excluded"])
            if times := [run["measured_at"] for run in own]:
                # A line instrument is watched over like those of the rig itself.
                instruments = [*basis["instruments"], *facts.get("instruments", [])]
                sources = basis | {"instruments": instruments}
                states.append(_state(sources, tanks[basis["id"]], basis["id"], times))
    stated = {
        Tank._meta.label_lower: [state["tank"] for state in states],
        Instrument._meta.label_lower: [pk for state in states for pk in state["instruments"]],
    }
    if bases:
        stated |= {f"meters.{name}": [facts[name]["id"]] for name in ("customer", "meter")}
    return Footing(states=states, stated=stated)


def _state(sources: JsonObject, tank: int, basis: int | None, times: list[str]) -> RigState:
    instruments = sources["instruments"]
    return RigState(
        basis=basis,
        tank=tank,
        checks=[[check["id"], check["version"]] for check in sources["checks"]],
        earlier_checks=[each["id"] for each in sources.get("earlier_calibrations", [])],
        instruments=[each["id"] for each in instruments],
        certificates=[each["certificate"]["id"] for each in instruments if each["certificate"]],
        verification=(sources.get("verification") or {}).get("id"),
        run_times=times,
    )


class RigHistory:
    """Every version of the rigs' records, oldest first. Each table is read once, when needed."""

    @cached_property
    def checks(self) -> dict[int, list[Version]]:
        return _by_record(Check.history.defer("rows", "entered", "input", "result"))

    @cached_property
    def certificates(self) -> dict[int, list[Version]]:
        return _by_record(Certificate.history.all())

    @cached_property
    def instruments(self) -> dict[int, list[Version]]:
        return _by_record(Instrument.history.all())

    @cached_property
    def tanks(self) -> dict[int, list[Version]]:
        return _by_record(Tank.history.all())

    @cached_property
    def installations(self) -> dict[int, list[Version]]:
        return _by_record(Installation.history.all())

    @cached_property
    def checks_by_rig(self) -> dict[int, list[list[Version]]]:
        return _grouped(self.checks, "installation_id")

    @cached_property
    def certificates_by_instrument(self) -> dict[int, list[list[Version]]]:
        return _grouped(self.certificates, "instrument_id")


def _by_record(history: Any) -> dict[int, list[Version]]:
    found = defaultdict(list)
    for version in history.order_by("history_id"):
        found[version.id].append(version)
    return found


def _grouped(records: dict[int, list[Version]], owner: str) -> dict[int, list[list[Version]]]:
    """A record that was moved is listed under every owner that it has had."""
    found = defaultdict(list)
    for versions in records.values():
        for pk in {getattr(version, owner) for version in versions}:
            found[pk].append(versions)
    return found


def job_of(check: Version) -> str:
    """Of the checks that do one job, the latest is in force."""
    return kinds.by_slug()[check.kind].job


@dataclass(frozen=True)
class CertificateUse:
    """An instrument on the day when a document's work needed it."""

    instrument: int
    day: date
    certificate: Version | None

    def is_displaced_by(self, other: Version) -> bool:
        """Whether that version of a certificate would be in force in place of the one used."""
        return self.is_followed_by(other) and other.calibrated_on <= self.day

    def is_followed_by(self, other: Version) -> bool:
        if other.void_reason or other.instrument_id != self.instrument:
            return False
        used = self.certificate
        if used is None:
            return True
        is_later = (other.calibrated_on, other.id) > (used.calibrated_on, used.id)
        return bool(is_later and other.id != used.id)


@dataclass(frozen=True)
class RigUse:
    """A state of the rig, beside all else that the rig's history holds."""

    state: RigState
    history: RigHistory
    signed_at: datetime

    @cached_property
    def times(self) -> list[datetime]:
        return sorted(map(datetime.fromisoformat, self.state["run_times"])) or [self.signed_at]

    @property
    def until(self) -> datetime:
        return self.times[-1]

    @property
    def tank(self) -> Version:
        return self.history.tanks[self.state["tank"]][-1]

    @cached_property
    def checks(self) -> dict[str, Version]:
        """The checks that were used, by their job."""
        used = (
            each
            for pk, version in self.state["checks"]
            for each in self.history.checks[pk]
            if each.version == version
        )
        return {job_of(check): check for check in used}

    def other_checks(self) -> Iterator[list[Version]]:
        used = {pk for pk, _version in self.state["checks"]}
        for versions in self.history.checks_by_rig[self.tank.installation_id]:
            if versions[0].id not in used:
                yield versions

    def is_followed_by(self, other: Version) -> bool:
        """Whether that version of a check does a job of this tank, later than the one used."""
        if other.void_reason or other.installation_id != self.tank.installation_id:
            return False
        if other.tank_id not in (None, self.tank.id):
            return False
        if other.instrument_id not in (None, *self.state["instruments"]):
            return False
        used = self.checks.get(job_of(other))
        return used is None or (other.performed_at, other.id) > (used.performed_at, used.id)

    def is_displaced_by(self, other: Version) -> bool:
        """Whether that version of a check would be in force in place of the one used."""
        return self.is_followed_by(other) and other.performed_at <= self.until

    def certificate_uses(self) -> Iterator[CertificateUse]:
        """Weights are used on the day of their check, and other instruments on that of the run."""
        checks = self.checks.values()
        for pk in dict.fromkeys(self.state["instruments"]):
            kind = self.history.instruments[pk][-1].kind
            if kind == "timer" and any(check.instrument_id == pk for check in checks):
                continue  # The lab's own comparison has taken the place of its certificate.
            times: Sequence[datetime] = [self.until]
            if kind == "weights":
                times = [check.performed_at for check in checks if pk in check.standards]
            for day in sorted({timezone.localdate(time) for time in times}):
                yield CertificateUse(pk, day, self._certificate_used(pk, day))

    def _certificate_used(self, instrument: int, day: date) -> Version | None:
        used = (self.history.certificates[pk][-1] for pk in self.state["certificates"])
        own = [each for each in used if each.instrument_id == instrument]
        in_force = [each for each in own if each.calibrated_on <= day]
        return max(in_force, key=lambda each: (each.calibrated_on, each.id), default=None)
