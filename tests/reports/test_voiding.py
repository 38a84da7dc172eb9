"""What a valid document rests on stays on record, and a voiding can be undone."""

import pytest

from flowlab.accounts.models import ApiToken
from flowlab.history import services as history
from flowlab.jobs.runner import drain
from reports.concerns.services import store_examinations
from tests.reports.staff import WHY
from tests.support import PASSWORD, RUN, words


@pytest.mark.parametrize(("kind", "stored"), [("verification", False), ("certificate", True)])
def test_equipment_under_a_valid_document_cannot_be_voided(staff, kind, stored):
    report, rig = staff.issue(kind), staff.rig
    if stored:
        store_examinations()
    small = {"installation": rig.pk, "label": "Small", "capacity_kg": 90, "min_mass_kg": 50}
    unused = f"tanks/{staff.create('operator', 'tanks', **small)}"
    equipment = [f"instruments/{each.pk}" for each in rig.instruments.all()]
    equipment += [f"tanks/{rig.tanks.first().pk}", f"installations/{rig.pk}"]
    for path in equipment:
        refusal = staff.post("supervisor", f"{path}/void", **WHY)
        assert refusal.status_code == 409
        assert staff.get(report)["number"] in refusal.text
        assert "retire it instead" in refusal.text
    staff.act("operator", f"{unused}/void")
    staff.act("supervisor", f"{report}/withdraw", password=PASSWORD)
    staff.act("operator", f"{equipment[0]}/void")


def test_the_customer_on_a_certificate_stays_after_the_meter_is_sold(staff):
    staff.issue("certificate")
    meter = staff.get(f"meter-calibrations/{staff.certificate}")["meter"]
    buyer = staff.create("operator", "customers", name="Buyer", address="Elsewhere")
    staff.correct("operator", f"meters/{meter}", customer=buyer)
    assert staff.post("operator", f"customers/{staff.work.customer}/void", **WHY).status_code == 409


@pytest.mark.parametrize(
    ("kind", "route"),
    [
        ("verification", "installations"),
        ("certificate", "meter-calibrations"),
        ("tracer", "tracer-measurements"),
        ("budget", "budgets"),
    ],
)
def test_an_open_amendment_does_not_free_the_subject_for_voiding(staff, kind, route):
    staff.act("supervisor", f"{staff.issue(kind)}/amend")
    assert staff.post("operator", f"{route}/{getattr(staff, kind)}/void", **WHY).status_code == 409


def add_a_simulation(staff):
    staff.create("operator", "simulations", budget=staff.budget, trials=20_000, seed=1)
    drain()


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("certificate", lambda s: s.work.run({s.certificate: 0.2})),
        ("certificate", lambda s: s.act("operator", f"instruments/{s.instrument('timer')}/void")),
        ("verification", lambda s: s.check("operator", 1)),
        (
            "tracer",
            lambda s: s.create(
                "operator", "tracer-injections", measurement=s.tracer, transit_time_s=9
            ),
        ),
        ("budget", add_a_simulation),
    ],
)
def test_an_amendment_cannot_be_given_up_once_something_was_added(staff, kind, change):
    report = staff.issue(kind)
    staff.act("supervisor", f"{report}/amend")
    staff.act("supervisor", f"{report}/amend/cancel")
    staff.act("supervisor", f"{report}/amend")
    change(staff)
    refusal = staff.post("supervisor", f"{report}/amend/cancel", **WHY)
    assert (refusal.status_code, "amended or withdrawn" in refusal.text) == (409, True)


def test_only_a_supervisor_undoes_a_voiding_and_gives_a_reason(staff):
    scale = f"instruments/{staff.instrument('scale')}"
    assert staff.post("supervisor", f"{scale}/restore", **WHY).status_code == 409
    staff.act("operator", f"{scale}/void")
    for role in ("operator", "auditor", "admin"):
        assert staff.post(role, f"{scale}/restore", **WHY).status_code == 403
    assert staff.post("supervisor", f"{scale}/restore", reason="\u200b").status_code == 400
    assert staff.act("supervisor", f"{scale}/restore", reason="Wrong one")["void_reason"] == ""
    latest, voiding, _entry = staff.get(f"{scale}/history")
    assert (latest["action"], latest["reason"], voiding["action"]) == (
        "restored",
        "Wrong one",
        "voided",
    )
    staff.create("operator", "runs", installation=staff.rig.pk, **RUN)


def test_a_restored_record_must_still_fit(staff):
    timer = f"instruments/{staff.instrument('timer')}"
    staff.act("operator", f"{timer}/void")
    other = {"installation": staff.rig.pk, "kind": "timer", "code": "T-2", "resolution_s": 0.01}
    staff.create("operator", "instruments", **other)
    assert "already uses Timer T-2" in staff.post("supervisor", f"{timer}/restore", **WHY).text
    staff.act("operator", f"installations/{staff.rig.pk}/void")
    assert "Restore that record first" in staff.post("supervisor", f"{timer}/restore", **WHY).text


def test_a_restored_injection_counts_again_unless_a_report_has_locked_it(staff):
    def used():
        drain()
        return staff.get(f"tracer-measurements/{staff.tracer}")["result"]["n"]

    given = {"measurement": staff.tracer, "transit_time_s": 42.4}
    injection = f"tracer-injections/{staff.create('operator', 'tracer-injections', **given)}"
    staff.act("operator", f"{injection}/void")
    assert used() == 2
    staff.act("supervisor", f"{injection}/restore")
    assert used() == 3
    staff.act("operator", f"{injection}/void")
    staff.issue("tracer")
    assert staff.post("supervisor", f"{injection}/restore", **WHY).status_code == 409


def test_a_voiding_is_undone_on_the_records_page_but_never_a_tokens(staff, pages):
    staff.act("operator", f"installations/{staff.rig.pk}/void")
    browser, address = (
        pages("supervisor"),
        f"/history/installations.installation/{staff.rig.pk}/restore/",
    )
    assert address in browser.get(staff.rig.get_absolute_url()).text
    assert address not in pages("operator").get(staff.rig.get_absolute_url()).text
    assert browser.post(address, WHY | {"version": 2}).status_code == 302
    assert staff.get(f"installations/{staff.rig.pk}")["void_reason"] == ""

    token = history.void(ApiToken.objects.first(), staff.users["admin"], "Stolen")
    refusal = browser.post(f"/history/accounts.apitoken/{token.pk}/restore/", WHY | {"version": 2})
    assert "cannot be restored" in words(refusal)
