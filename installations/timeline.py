"""Which instruments, certificates and checks were valid at a given time."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import cast

from django.db import transaction
from django.db.models import Q

from flowlab.accounts.models import Lab
from flowlab.calc import parse
from flowlab.formatting.locale import for_documents
from flowlab.history.models import Revision
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.references.any_rig import AnyRig, spec_of
from installations import inputs
from installations.facts import Sources, check_facts, instrument_facts
from installations.inputs import Certified
from installations.models import Basis, Certificate, Check, Instrument, Tank
from installations.references.inputs import reference_input

MOST_EARLIER_CALIBRATIONS = 3


def parse_rig(rig: JsonObject) -> AnyRig:
    return cast(AnyRig, parse(spec_of(rig), rig))


@dataclass(frozen=True, eq=False)
class State:
    """One tank of a rig at one time. Other callers share it, so its records are read-only."""

    tank: Tank
    checks: list[Check]
    instruments: list[Certified]
    rig: JsonObject
    earlier_calibrations: list[Check]
    """The scale's calibrations before the current one, from which its drift follows."""

    @cached_property
    def spec(self) -> AnyRig:
        return parse_rig(self.rig)

    @property
    def certificates(self) -> list[Certificate]:
        return [certificate for _, certificate in self.instruments if certificate]

    @cached_property
    def sources(self) -> Sources:
        return {
            "checks": [check_facts(check) for check in self.checks],
            "instruments": [instrument_facts(*pair) for pair in self.instruments],
            "earlier_calibrations": [check_facts(check) for check in self.earlier_calibrations],
        }

    @cached_property
    def digest(self) -> str:
        return Basis.digest_of(self.tank.pk, self.rig, self.sources)

    def freeze(self) -> int:
        """Return the id of the `Basis` that holds this state, and store it if it is new."""
        if found := Basis.objects.filter(digest=self.digest).values_list("pk", flat=True).first():
            return found
        with transaction.atomic():
            content = {"tank": self.tank, "rig": self.rig, "sources": self.sources}
            basis, created = Basis.objects.get_or_create(digest=self.digest, defaults=content)
            if created:
                basis.checks.set(self.checks)
                basis.certificates.set(self.certificates)
        return basis.pk


class Timeline:
    """A tank's whole past, loaded once, so that any number of times cost no further query."""

    def __init__(self, tank_id: int):
        self.tank = Tank.objects.select_related("installation").get(pk=tank_id)
        self.lab = Lab.current()
        own = Q(installation=self.tank.installation) & (Q(tank=self.tank) | Q(tank=None))
        checks = Check.objects.live().filter(own).defer("input", "result", "entered")
        related = ("installation", "instrument", "created_by")
        self.checks = list(checks.select_related(*related).order_by("performed_at", "pk"))
        borrowed = Q(pk__in={pk for check in self.checks for pk in check.standards})
        instruments = Instrument.objects.filter(own | borrowed).prefetch_related("certificates")
        self.instruments = {instrument.pk: instrument for instrument in instruments}
        self._states: dict[tuple[date, int], State] = {}
        self._inputs: dict[tuple[int, Check | None], JsonObject] = {}
        self._distinct: dict[str, State] = {}

    @staticmethod
    def of(tank_id: int, revision: object = None) -> "Timeline":
        """Return the cached timeline. A caller that has just read the revision may pass it."""
        return _timeline(tank_id, revision or Revision.current())

    def at(self, moment: datetime) -> State:
        day = self.lab.date_of(moment)
        done = sum(check.performed_at <= moment for check in self.checks)
        if (day, done) not in self._states:
            # What is frozen must not depend on the language of whoever asked first.
            with for_documents():
                state = self._state(day, self.checks[:done])
                self._states[day, done] = self._distinct.setdefault(state.digest, state)
        return self._states[day, done]

    def instrument(self, kind: str, day: date) -> Instrument | None:
        """Return the instrument of this kind on a day. Of two, the one that retires first."""
        fit = [i for i in self._in_use(day) if i.kind == kind]
        return min(fit, key=lambda instrument: instrument.retired_on or date.max, default=None)

    def samples_for(self, check: Check) -> Check | None:
        """Return the density samples that were valid when a check was made."""
        done = [c for c in self.checks if c.performed_at <= check.performed_at]
        return next((c for c in reversed(done) if c.kind == "density-samples"), None)

    def _in_use(self, day: date) -> list[Instrument]:
        own = (
            i for i in self.instruments.values() if i.installation_id == self.tank.installation_id
        )
        return [i for i in own if not i.void_reason and day < (i.retired_on or date.max)]

    def _state(self, day: date, done: list[Check]) -> State:
        found = (self.instrument(kind, day) for kind in Instrument.SINGLE)
        working = {instrument.kind: instrument for instrument in found if instrument}
        valid = [check for check in done if check.instrument == working.get(check.spec.instrument)]
        latest = {check.spec.job: check for check in valid if check.spec.suits(self.tank)}
        checks = sorted(latest.values(), key=lambda check: check.spec.order)

        others = [each for each in self._in_use(day) if each.kind == "other"]
        references = [each for each in self._in_use(day) if each.kind in Instrument.MASTERS]
        references += filter(None, [self.instrument("volumetric-tank", day)])
        # A timer that the lab has compared itself no longer uses its certificate.
        compared = {check.instrument for check in checks if check.spec.instrument == "timer"}
        used = [
            (instrument, None if instrument in compared else instrument.certificate_on(day))
            for instrument in (*references, *working.values(), *others)
        ]

        rig: JsonObject = inputs.rig_input(self.tank.installation, self.tank) | {"checks": {}}
        for instrument, certificate in used:
            if instrument.kind == "scale":
                rig["scale_name"] = f"scale {instrument.code}"
            elif instrument.kind in Instrument.SINGLE:
                rig[instrument.kind] = inputs.instrument_input(instrument, certificate)
        if not self.tank.weighs:
            rig |= reference_input(self.tank, used[: len(references)], day)
        rig["overdue"] = self._overdue(day, used, checks)
        for check in checks:
            scale_check = latest.get("weighing-device") if check.spec.needs_scale else None
            rig["checks"][check.spec.rig_key] = self._input(check, scale_check)
            used += [pair for pair in self._weights(check) if pair not in used]

        scale, earlier = working.get("scale"), []
        if scale and scale.drift_rel is not None:
            rig["scale_drift_rel"] = scale.drift_rel
        elif earlier := _earlier_calibrations(valid):
            # Only the weights of an old calibration can still be corrected, by their certificate.
            rig["earlier_calibrations"] = [
                self._input(check) if check.spec.uses_weights else check.input for check in earlier
            ]
        return State(self.tank, checks, used, rig, earlier)

    def _weights(self, check: Check) -> list[Certified]:
        weights = [self.instruments[pk] for pk in check.standards]
        return certified_on(weights, self.lab.date_of(check.performed_at))

    def _input(self, check: Check, scale_check: Check | None = None) -> JsonObject:
        """Return a check's input against the rig as it is now described."""
        key = (check.pk, scale_check)
        if key not in self._inputs:
            scale = self._input(scale_check) if scale_check else None
            weights, samples = self._weights(check), self.samples_for(check)
            self._inputs[key] = inputs.check_input(check, self.tank, weights, scale, samples)
        return self._inputs[key]

    def _overdue(self, day: date, instruments: list[Certified], checks: list[Check]) -> list[str]:
        overdue = [
            f"{instrument}, due {certificate.due_on}"
            for instrument, certificate in instruments
            # A master says so itself, in the runs that use it.
            if certificate
            and certificate.due_on < day
            and instrument.kind not in Instrument.MASTERS
        ]
        for check in checks:
            performed_on = self.lab.date_of(check.performed_at)
            overdue += [
                f"{weights} when used, due {certificate.due_on}"
                for weights, certificate in self._weights(check)
                if certificate and certificate.due_on < performed_on
            ]
            if (due := check.due_after(performed_on)) < day:
                why = "" if check.due_on else " (five years after it, as it has no due date)"
                overdue.append(f"{check.spec.title}, due {due}{why}")
        return overdue


def _earlier_calibrations(checks: list[Check]) -> list[Check]:
    """Return the scale's measured calibrations before its latest one, oldest first."""
    calibrations = [check for check in checks if check.spec.job == "weighing-device"]
    measured = [check for check in calibrations[:-1] if not check.options.get("assumed")]
    return measured[-MOST_EARLIER_CALIBRATIONS:]


def certified_on(instruments: list[Instrument], day: date) -> list[Certified]:
    """Pair each instrument with its certificate of that day. A void instrument has none."""
    return [(i, None if i.void_reason else i.certificate_on(day)) for i in instruments]


@lru_cache(maxsize=32)
def _timeline(tank_id: int, revision: object) -> Timeline:
    return Timeline(tank_id)
