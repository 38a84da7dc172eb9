"""Whoever shaped a result may not sign it alone."""

from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.meters.models import MeterReading
from flowlab.jobs.runner import drain
from reports import render
from reports.models import Report
from tests.reports.staff import BUDGET, SLOW_SWITCHING, days_ago
from tests.support import words

BOSS = "supervisor"


def widen_the_limits(staff):
    limits = [{"from_m3_s": 0.01, "to_m3_s": 0.2, "tolerance_rel": 0.05}]
    staff.correct(BOSS, f"meter-calibrations/{staff.certificate}", limits=limits)


def exclude_a_reading(staff):
    staff.act(BOSS, f"meter-readings/{MeterReading.objects.first().pk}/exclude")


def shorten_the_plan(staff):
    plan = [{"flow_m3_s": 0.135, "repeats": 2}]
    staff.correct(BOSS, f"calibration-jobs/{staff.work.job}", plan=plan)


def change_the_serial_number(staff):
    meter = staff.get(f"meter-calibrations/{staff.certificate}")["meter"]
    staff.correct(BOSS, f"meters/{meter}", serial="Another")


def void_a_cmc(staff):
    cmc = {"installation": staff.rig.pk, "from_m3_s": 0, "to_m3_s": 1, "expanded_rel": 0.01}
    staff.act(BOSS, f"cmcs/{staff.create('operator', 'cmcs', **cmc)}/void")


def void_a_failing_check(staff):
    staff.act(BOSS, f"checks/{staff.check('operator', 10, SLOW_SWITCHING)}/void")


def void_a_check_that_failed_later(staff):
    staff.act(BOSS, f"checks/{staff.check('operator', 1, SLOW_SWITCHING)}/void")


def date_a_failing_check_back(staff):
    check = staff.check("operator", 10, SLOW_SWITCHING)
    staff.correct(BOSS, f"checks/{check}", performed_at=days_ago(40))


def void_a_worse_certificate(staff):
    today = timezone.localdate()
    dates = {"calibrated_on": today - timedelta(days=40), "due_on": today + timedelta(days=99)}
    given = {"instrument": staff.instrument("weights"), "number": "2", "issuer": "X", "mpe_kg": 9}
    worse = staff.create("operator", "instrument-certificates", **given | dates)
    staff.act(BOSS, f"instrument-certificates/{worse}/void")


def change_the_air(staff):
    staff.correct(BOSS, f"installations/{staff.rig.pk}", air_density_kg_m3=1.1)


def refine_the_scale(staff):
    staff.correct(BOSS, f"instruments/{staff.instrument('scale')}", resolution_kg=0.5)


def void_an_unchecked_tank(staff):
    tank = {"installation": staff.rig.pk, "label": "Small", "capacity_kg": 90, "min_mass_kg": 50}
    staff.act(BOSS, f"tanks/{staff.create('operator', 'tanks', **tank)}/void")


def void_an_injection(staff):
    given = {"measurement": staff.tracer, "transit_time_s": 50}
    staff.act(
        BOSS, f"tracer-injections/{staff.create('operator', 'tracer-injections', **given)}/void"
    )


def choose_the_seed(staff):
    staff.create(BOSS, "simulations", budget=staff.budget, trials=20_000, seed=1)
    drain()


def have_a_budget_copied(staff):
    own = staff.create(BOSS, "budgets", title="Mine", definition=BUDGET)
    staff.budget = staff.post("operator", f"budgets/{own}/copy").json()["id"]


@pytest.mark.parametrize(
    ("kind", "deed"),
    [
        ("certificate", widen_the_limits),
        ("certificate", exclude_a_reading),
        ("certificate", shorten_the_plan),
        ("certificate", change_the_serial_number),
        ("certificate", void_a_cmc),
        ("certificate", void_a_failing_check),
        ("certificate", void_a_check_that_failed_later),
        ("certificate", change_the_air),
        ("verification", void_a_failing_check),
        ("verification", date_a_failing_check_back),
        ("verification", void_a_worse_certificate),
        ("verification", refine_the_scale),
        ("verification", void_an_unchecked_tank),
        ("tracer", void_an_injection),
        ("budget", choose_the_seed),
        ("budget", have_a_budget_copied),
    ],
)
def test_whoever_shaped_the_result_needs_another_signer(staff, kind, deed):
    staff.subject(kind)
    deed(staff)
    report = staff.draft(kind)
    refusal = staff.sign(BOSS, report)
    assert (refusal.status_code, "You entered or changed" in refusal.text) == (403, True)
    assert staff.sign("second", report).status_code == 200


def test_names_and_later_work_make_nobody_an_author(staff):
    meter = staff.get(f"meter-calibrations/{staff.certificate}")["meter"]
    staff.correct(BOSS, f"meters/{meter}", tag="FT-101")
    staff.correct(BOSS, f"installations/{staff.rig.pk}", name="Hall 2", location="North")
    staff.correct(BOSS, f"instruments/{staff.instrument('timer')}", retired_on=timezone.localdate())
    staff.check(BOSS, 1)
    assert staff.sign(BOSS, staff.draft("certificate")).status_code == 200


def test_the_review_page_says_what_the_signer_had_a_hand_in(staff, pages):
    change_the_air(staff)
    page = pages(BOSS).get(f"/{staff.draft('verification')}/")
    assert "You entered or changed: EX-1 (rig)." in words(page)
    assert 'name="password"' not in page.text


def test_the_reviewer_sees_what_an_operator_corrected_or_voided(staff, pages):
    staff.subject("certificate")
    check = staff.check("operator", 10, SLOW_SWITCHING)
    staff.act("operator", f"checks/{check}/void", reason="Did not like it")
    run = MeterReading.objects.first().bench_run.run_id
    staff.correct("operator", f"runs/{run}", gross_kg=8621, reason="Looks better")
    report = staff.draft("certificate")
    listed = [(each["id"], each["action"]) for each in staff.get(f"{report}/corrections")]
    assert listed == [(run, "changed"), (check, "voided")]
    assert "Voided Demo operator Did not like it" in words(pages(BOSS).get(f"/{report}/"))


def test_a_report_mentions_the_checks_voided_since_the_last_one(staff):
    def printed(report):
        return " ".join(
            render.body(Report.objects.get(pk=staff.get(report)["id"]).snapshot).split()
        )

    assert "voided since" not in printed(staff.issue("verification"))
    check = staff.check("operator", 0, SLOW_SWITCHING)
    staff.act("operator", f"checks/{check}/void", reason="The probe was <loose>")
    second = staff.issue("verification")
    assert "It did not meet its requirements." in printed(second)
    assert "by Demo operator: The probe was &lt;loose&gt;" in printed(second)
    assert "voided since" not in printed(staff.draft("verification"))
    staff.act("second", f"{second}/amend")
    assert "The probe was" in printed(staff.draft("verification", changes="Nothing"))


def test_nothing_is_signed_at_a_time_before_its_records(staff, monkeypatch):
    weighing = staff.work.body({})["weighing"] | {"measured_at": days_ago(-5 / 1440)}
    run = staff.work.run({staff.certificate: 0.001}, weighing=weighing)["run"]
    refusal = staff.sign(BOSS, staff.draft("certificate"))
    assert (refusal.status_code, f"Run {run} is dated" in refusal.text) == (409, True)

    report, now = staff.draft("budget"), timezone.now()
    with monkeypatch.context() as patch:
        patch.setattr(timezone, "now", lambda: now - timedelta(hours=1))
        assert "The server's clock shows" in staff.sign(BOSS, report).json()["detail"]
    assert staff.sign(BOSS, report).json()["number"].endswith("-0001")
