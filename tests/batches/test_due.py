"""Meters fall due, and those of their owners who agreed are told once."""

from datetime import date, timedelta

import pytest
from django.utils import timezone

from calibrations.meters.models import Meter, MeterCalibration
from calibrations.past.models import ListImport, PastCalibration
from flowlab.history import services as history
from flowlab.jobs.runner import drain
from reports.sending import reminders
from reports.sending.due import meters_due, months_after
from tests.meters.conftest import WHY
from tests.support import PASSWORD, words


@pytest.mark.parametrize(
    ("day", "months", "due"),
    [
        ("2026-03-14", 12, "2027-03-14"),
        ("2026-12-31", 2, "2027-02-28"),
        ("2024-02-29", 48, "2028-02-29"),
        ("2026-11-30", 1, "2026-12-30"),
    ],
)
def test_months_are_those_of_the_calendar(day, months, due):
    assert months_after(date.fromisoformat(day), months).isoformat() == due


def test_a_meter_falls_due_and_its_owner_is_reminded_once(line, mailbox, pages, monkeypatch):
    work, browser = line.work, pages("operator")
    meters = list(MeterCalibration.objects.values_list("meter", flat=True))

    def listed(query="?meters=true"):
        rows = work.client.get(f"/api/v1/due-dates/{query}").json()
        return {row["serial"]: row["due_on"] for row in rows if row["model"] == "meters.meter"}

    def remind():
        reminders.remind_customers()
        drain()

    ids = line.draft_all()["ids"]
    assert listed() == {}
    line.finish(line.sign(ids))
    measured = (timezone.now() - timedelta(days=5)).date()
    in_two_years = months_after(measured, 24).isoformat()
    assert listed() == dict.fromkeys(("S-1", "S-2", "S-3"), in_two_years)
    assert listed("") == listed("?meters=false") == {}
    assert work.client.get("/api/v1/due-dates/?meters=perhaps").status_code == 400

    browser.post(f"/meters/{meters[0]}/interval/", {"months": 1})
    work.create("meter-intervals", meter=meters[1], months=1)
    work.create("meter-intervals", meter=meters[2], months=None, note="Scrapped")
    next_month = months_after(measured, 1).isoformat()
    assert listed() == {"S-1": next_month, "S-2": next_month}
    assert f"Interval 1 month Due {next_month} Due soon" in words(
        browser.get(f"/meters/{meters[0]}/")
    )
    assert f"Fail {next_month} Due soon Not wanted" in words(browser.get("/"))

    work.client.patch(f"/api/v1/customers/{work.customer}/", WHY | {"email": "w@example.org"})
    remind()
    assert mailbox == []
    work.client.patch(f"/api/v1/customers/{work.customer}/", WHY | {"wants_reminders": True})
    mailbox.refusal = "451 Try later"
    remind()
    mailbox.refusal = ""
    remind()
    assert mailbox == []

    # S-2 has come back meanwhile, so its owner needs no reminder.
    job = work.create(
        "calibration-jobs", installation=work.rig.pk, plan=[{"flow_m3_s": 0.1, "repeats": 1}]
    )
    work.meter(meter=meters[1], job=job, received_on=str(timezone.localdate()))
    monkeypatch.setattr(reminders, "PAUSE", timedelta(0))
    remind()
    remind()
    [(recipients, message)] = mailbox
    assert recipients == ["w@example.org"]
    assert f"S-1 Due on {next_month}." in " ".join(message.get_content().split())
    assert "S-2" not in message.get_content()
    shown = words(browser.get("/due/meters/?all=true"))
    assert "Due soon Sent" in shown
    assert "In the lab" in shown

    line.supervisor.post(f"/api/v1/reports/{ids[0]}/withdraw/", WHY | {"password": PASSWORD})
    assert list(listed()) == ["S-2"]


def test_imported_results_give_due_dates_until_flowlab_has_a_newer_one(line, users):
    meters, source = list(Meter.objects.order_by("pk")), history.create(ListImport(), None)

    def imported(meter, day, **more):
        past = PastCalibration(source=source, row=1, meter=meter, calibrated_on=day, **more)
        history.create(past, users["operator"])

    def listed():
        return {each.record.serial: each.due_on for each in meters_due()}

    imported(meters[0], date(2018, 5, 31), interval_months=12)
    imported(meters[0], date(2020, 5, 31), verdict="pass")
    imported(meters[0], date(2020, 5, 31), due_on=date(2021, 1, 15))
    imported(meters[1], date(2020, 5, 31), interval_months=6)
    imported(meters[2], date(2020, 5, 31))
    assert listed() == {"S-1": date(2021, 1, 15), "S-2": date(2020, 11, 30)}
    assert meters_due(pressing=True) == []
    line.work.create("meter-intervals", meter=meters[0].pk, months=36)
    assert listed()["S-1"] == date(2023, 5, 31)

    second = f"/api/v1/meter-calibrations/{line.meters[1]}/"
    line.work.client.patch(second, WHY | {"interval_months": None})
    line.finish(line.sign(line.draft_all()["ids"][1:2]))
    assert listed()["S-2"] == months_after((timezone.now() - timedelta(days=5)).date(), 6)
    history.void(source, users["operator"], "The wrong file")
    assert listed() == {}
