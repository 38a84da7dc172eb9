"""Random actions by random roles. After each one, every valid document must still be trustworthy.

The test keeps its own account of who shaped what, by watching whose action changes a document's
input. FLOWLAB_TEST_SEEDS sets how many seeded sequences run.
"""

import os
import random
from collections import defaultdict

import pytest
from django.core.exceptions import ValidationError

from calibrations.meters.models import Customer, Meter, MeterReading
from calibrations.runs.models import Run
from calibrations.tracer.models import Injection
from flowlab.jobs.runner import drain
from installations.models import Certificate, Check, Installation, Instrument, Tank
from installations.timeline import Timeline
from reports import documents, render
from reports.concerns.services import store_examinations
from reports.models import Report
from tests.reports.staff import BUDGET, SLOW_SWITCHING, SWITCHING, WHY, days_ago, scale_table
from tests.support import PASSWORD

STEPS = 50
KINDS = ("verification", "certificate", "tracer", "budget")
RECORDERS = {"operator": 6, "supervisor": 2, "second": 1, "auditor": 0.5, "admin": 0.5}
SIGNERS = {"operator": 1, "supervisor": 6, "second": 4, "auditor": 0.5, "admin": 0.5}
ADMINS = {"admin": 4, "supervisor": 1}
VOIDABLE = {
    "checks": Check,
    "instruments": Instrument,
    "instrument-certificates": Certificate,
    "installations": Installation,
    "runs": Run,
    "tracer-injections": Injection,
    "customers": Customer,
}


class Actions:
    """Each action takes a role, and returns the API's answer or None if there is nothing to do."""

    def __init__(self, staff, rng):
        self.staff, self.rng = staff, rng
        self.next_kind = None

    def any_of(self, records):
        ids = sorted(records.values_list("pk", flat=True))
        return self.rng.choice(ids) if ids else 0

    def add_check(self, role):
        kind, text = self.rng.choice(
            [
                ("diverter-switching", SWITCHING),
                ("diverter-switching", SLOW_SWITCHING),
                ("weighing-device", scale_table(0.005)),
            ]
        )
        given = {"installation": self.staff.rig.pk, "kind": kind, "text": text}
        when = days_ago(self.rng.choice([0, 2, 10, 40]))
        return self.staff.post(role, "checks", performed_at=when, **given)

    def move_check(self, role):
        when = days_ago(self.rng.choice([1, 12, 45]))
        return self.staff.patch(role, f"checks/{self.any_of(Check.objects)}", performed_at=when)

    def change_rig(self, role):
        change = self.rng.choice([{"air_density_kg_m3": self.rng.uniform(1, 1.2)}, {"name": "New"}])
        return self.staff.patch(role, f"installations/{self.staff.rig.pk}", **change)

    def change_limits(self, role):
        zone = {"from_m3_s": 0.01, "to_m3_s": 0.2, "tolerance_rel": self.rng.uniform(0.001, 0.05)}
        return self.staff.patch(role, f"meter-calibrations/{self.staff.certificate}", limits=[zone])

    def add_run(self, role):
        body = self.staff.work.body({self.staff.certificate: self.rng.choice([0.001, 0.03])})
        return self.staff.post(role, "bench-runs", **body)

    def exclude_reading(self, role):
        reading, action = self.any_of(MeterReading.objects), self.rng.choice(["exclude", "include"])
        return self.staff.post(role, f"meter-readings/{reading}/{action}", **WHY)

    def add_injection(self, role):
        given = {"measurement": self.staff.tracer, "transit_time_s": self.rng.uniform(40, 45)}
        return self.staff.post(role, "tracer-injections", **given)

    def change_budget(self, role):
        definition = BUDGET | {"inputs": {"x": {"value": 1, "u": self.rng.random()}}}
        return self.staff.patch(role, f"budgets/{self.staff.budget}", definition=definition)

    def change_meter(self, role):
        buyer = self.staff.create("operator", "customers", name="Buyer", address="Elsewhere")
        change = self.rng.choice([{"customer": buyer}, {"serial": f"N-{buyer}"}])
        return self.staff.patch(role, f"meters/{self.any_of(Meter.objects)}", **change)

    def void(self, role):
        route = self.rng.choice(list(VOIDABLE))
        return self.staff.post(role, f"{route}/{self.any_of(VOIDABLE[route].objects)}/void", **WHY)

    def restore(self, role):
        for route, model in VOIDABLE.items():
            if pk := self.any_of(model.objects.exclude(void_reason="")):
                return self.staff.post(role, f"{route}/{pk}/restore", **WHY)
        return None

    def rename_user(self, role):
        user = self.staff.users[self.rng.choice(["operator", "supervisor"])]
        return self.staff.patch(role, f"users/{user.pk}", name=f"Name {self.rng.randrange(99)}")

    def set_self_signing(self, role):
        return self.staff.patch(role, "lab", allow_self_signing=self.rng.random() < 0.6)

    def draft_and_sign(self, role):
        kind = self.next_kind or self.rng.choice([*KINDS, "certificate", "verification"])
        self.next_kind = None
        amending = Report.objects.filter(kind=kind, status="signed").exclude(amendment_reason="")
        more = {"changes": "Something"} if amending else {}
        draft = self.staff.post("operator", "reports", **self.staff.subject(kind) | more)
        if draft.status_code != 201:
            return draft
        return self.staff.sign(role, f"reports/{draft.json()['id']}")

    def _on_a_valid_document(self, role, action, reports=Report.objects, **more):
        report = self.any_of(reports.filter(status="signed"))
        return self.staff.post(role, f"reports/{report}/{action}", **WHY | more)

    def amend(self, role):
        return self._on_a_valid_document(role, "amend")

    def give_up(self, role):
        being_amended = Report.objects.exclude(amendment_reason="")
        return self._on_a_valid_document(role, "amend/cancel", being_amended)

    def withdraw(self, role):
        return self._on_a_valid_document(role, "withdraw", password=PASSWORD)

    def let_stand(self, role):
        return self._on_a_valid_document(role, "let-stand")


PLAN = [
    (Actions.add_check, 3, RECORDERS),
    (Actions.move_check, 1, RECORDERS),
    (Actions.change_rig, 1, RECORDERS),
    (Actions.change_limits, 2, RECORDERS),
    (Actions.add_run, 3, RECORDERS),
    (Actions.exclude_reading, 1, RECORDERS),
    (Actions.add_injection, 2, RECORDERS),
    (Actions.change_budget, 1, RECORDERS),
    (Actions.change_meter, 2, RECORDERS),
    (Actions.void, 4, RECORDERS),
    (Actions.restore, 3, SIGNERS),
    (Actions.rename_user, 1, ADMINS),
    (Actions.set_self_signing, 1, ADMINS),
    (Actions.draft_and_sign, 8, SIGNERS),
    (Actions.amend, 3, SIGNERS),
    (Actions.give_up, 3, SIGNERS),
    (Actions.withdraw, 1, SIGNERS),
    (Actions.let_stand, 2, SIGNERS),
]
REPLACEABLE = (Actions.add_check, Actions.move_check, Actions.void, Actions.restore)
"""A later check may take the place of what these did, so only the last of them surely counts."""
HARMLESS = (Actions.rename_user, Actions.change_meter, Actions.set_self_signing)
CHANGES = {
    "verification": Actions.add_check,
    "certificate": Actions.add_run,
    "tracer": Actions.add_injection,
    "budget": Actions.change_budget,
}


def any_step(rng):
    [(action, _weight, roles)] = rng.choices(PLAN, [weight for _action, weight, _roles in PLAN])
    [role] = rng.choices(list(roles), list(roles.values()))
    return action, role


def inputs_now(staff, kind):
    spec = documents.by_slug()[kind]
    try:
        contents = spec.contents(spec.subject_model.objects.get(pk=getattr(staff, kind)), {})
    except ValidationError:
        return None
    return {name: given for name, (_method, given) in contents.calculations.items()}


def times_of_work(report):
    if report.kind == "certificate":
        counted = MeterReading.objects.filter(exclusion="", bench_run__run__void_reason="")
        times = counted.values_list("bench_run__run__measured_at", flat=True)
    else:
        times = [report.modified_at] if report.kind == "verification" else []
    return list(times)


def rigs_at(times):
    return [Timeline.of(Tank.objects.get().pk).at(time).rig["checks"] for time in times]


class Account:
    """What the test itself knows to be true."""

    def __init__(self, staff):
        self.staff = staff
        self.inputs = {kind: inputs_now(staff, kind) for kind in KINDS}
        self.lasting_authors, self.last_author = defaultdict(set), {}
        self.at_signing, self.flags = {}, {}

    def note(self, action, role):
        """Return the kinds of document whose input this action has changed."""
        changed = []
        for kind in KINDS:
            now = inputs_now(self.staff, kind)
            if now != self.inputs[kind]:
                changed.append(kind)
                assert role in ("operator", "supervisor", "second")
                assert action not in HARMLESS
                self.last_author[kind] = role if now else None
                if action not in REPLACEABLE and now and self.inputs[kind]:
                    self.lasting_authors[kind].add(role)
            self.inputs[kind] = now
        return changed

    def check_signature(self, report, role, issue):
        assert role in ("supervisor", "second")
        if role in {*self.lasting_authors[report.kind], self.last_author.get(report.kind)}:
            assert issue["own_measurements"]
        assert self.staff.get("lab")["allow_self_signing"] or not issue["own_measurements"]
        times = times_of_work(report)
        self.at_signing[report.pk] = times, rigs_at(times)

    def check_document(self, report, action, overview):
        shown = self.staff.get(f"reports/{report.pk}")
        keys = {each["key"] for each in shown["concerns"]}
        lasting = {key for key in self.flags.get(report.pk, ()) if key.startswith("back-dated")}
        assert lasting <= keys
        assert action not in HARMLESS or keys == self.flags[report.pk]
        self.flags[report.pk] = keys
        if report.amendment_reason:
            return
        stated = {name: each["input"] for name, each in report.snapshot["calculations"].items()}
        assert report.kind == "verification" or stated == self.inputs[report.kind]
        times, rigs = self.at_signing[report.pk]
        assert keys or rigs_at(times) == rigs
        assert not report.subject.void_reason
        waiting = {each["key"] for each in shown["concerns"] if not each["decision"]}
        assert waiting == {each["key"] for each in overview if each["report"] == report.pk}
        if report.kind == "certificate" and action is Actions.change_meter:
            serial = report.snapshot["facts"]["meter"]["serial"]
            found = self.staff.clients["auditor"].get("/api/v1/search/", {"q": serial}).json()
            assert report.number in [each["name"] for each in found]


@pytest.mark.parametrize("seed", range(int(os.environ.get("FLOWLAB_TEST_SEEDS", "3"))))
def test_valid_documents_stay_true_or_flagged_and_nobody_signs_alone_unnoticed(
    staff, seed, monkeypatch
):
    issues, make_pdf = [], render.pdf
    monkeypatch.setattr(
        render, "pdf", lambda d, *more: issues.append(d["issue"]) or make_pdf(d, *more)
    )
    rng = random.Random(seed)
    actions, account, planned = Actions(staff, rng), Account(staff), []
    for step in range(STEPS):
        action, role = planned.pop(0) if planned else any_step(rng)
        answer = action(actions, role)
        print(step, role, action.__name__, answer and answer.status_code)
        if answer is None or answer.status_code >= 400:
            continue
        drain()
        if rng.random() < 0.5:
            store_examinations()
        changed = account.note(action, role)
        if action is Actions.draft_and_sign:
            account.check_signature(Report.objects.get(pk=answer.json()["id"]), role, issues[-1])
        overview = staff.get("reports/concerns")
        for report in Report.objects.filter(status="signed"):
            account.check_document(report, action, overview)
        # Chance alone would seldom try the sequences that are most tempting.
        if changed and role != "operator":
            actions.next_kind = rng.choice(changed)
            planned.append((Actions.draft_and_sign, role))
        elif action is Actions.amend and rng.random() < 0.7:
            planned += [(CHANGES[answer.json()["kind"]], "operator"), (Actions.give_up, role)]
    assert issues
