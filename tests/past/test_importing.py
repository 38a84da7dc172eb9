"""Importing customers, meters and past results. All of them are made up."""

import re
from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.meters.models import Customer, Meter
from calibrations.past import plan, services
from calibrations.past.models import ListImport, PastCalibration
from flowlab.history import services as history
from reports import documents
from tests.support import words

HEADER = "Customer,Address,Maker,Model,Serial,Date,Certificate,Flow (l/h),As found (%),As left (%)"
ROWS = [
    "Weir <b>,1 Well,Acme,T4,007,2020-03-01,C-1,360,0.2,",
    "weir <B>,,Acme,T4,007,2020-03-01,C-1,3600,0.1,",
    "Weir <b>,,Acme,T4,007,2021-03-01,C-9,360,0.9,0.1",
    "Mill,2 Race,Acme,T4,7,,,,,",
]
URL = "/api/v1/list-imports/"


def sheet(*rows, header=HEADER):
    return "\n".join([header, *rows]) + "\n"


def counts():
    return [model.objects.count() for model in (Customer, Meter, PastCalibration)]


@pytest.fixture
def send(api):
    client = api("operator")
    return lambda *rows, url=URL, **more: client.post(url, {"text": sheet(*rows, **more)})


def test_a_list_is_previewed_imported_and_safe_to_repeat(pages, send, api):
    client, typed = pages("operator"), {"way": "pasted", "pasted": sheet(*ROWS)}
    preview = words(client.post("/list-imports/new/", typed | {"table_preview": "1"}))
    assert "New in this list: 2 customers, 2 meters and 2 past calibrations." in preview
    assert send(*ROWS, url=f"{URL}preview/").json()["result_count"] == 2
    assert counts() == [0, 0, 0]

    assert "Acme T4 · 007" in words(client.post("/list-imports/new/", typed, follow=True))
    first, second = PastCalibration.objects.order_by("calibrated_on")
    assert (first.meter.serial, first.meter.customer.name) == ("007", "Weir <b>")
    assert second.points == [
        {"stage": "as-found", "flow_m3_s": 1e-4, "error_rel": 0.009},
        {"stage": "as-left", "flow_m3_s": 1e-4, "error_rel": 0.001},
    ]
    assert first.meter.history.get().history_user.username == "operator"
    page = words(pages("auditor").get(second.get_absolute_url()))
    assert "cannot be signed" in page
    assert "As found 360 0.9" in page
    assert "Imported C-9" in words(client.get(first.meter.get_absolute_url()))
    listed = api("auditor").get(f"/api/v1/past-calibrations/?meter={first.meter_id}").json()
    assert [each["imported"] for each in listed["results"]] == [True, True]
    assert PastCalibration not in {kind.subject_model for kind in documents.by_slug().values()}

    assert "already in Flowlab" in words(client.post("/list-imports/new/", typed, follow=True))
    assert send(*reversed(ROWS)).status_code == 200
    assert (counts(), ListImport.objects.count()) == ([2, 2, 2], 1)

    # A later list needs only the serial number, and may add a flow to a known calibration.
    more = send("007,2020-03-01,36,0.3", header="Serial,Date,Flow (l/h),Error (%)")
    assert (more.status_code, counts()) == (201, [2, 2, 3])


def test_one_bad_row_stops_all_and_is_named(send):
    send(ROWS[0])
    tomorrow = timezone.localdate() + timedelta(days=1)
    faults = {
        "New,,Acme,T4,1,,,,,": "needs an address",
        "Weir <b>,,,,07,,,,,": "no leading zeros were lost",
        "Mill,,Acme,T4,007,,,,,": "belongs to “Weir <b>”",
        "Mill,3 Race,Acme,T4,2,,,,,": "“3 Race” here, but “2 Race” above",
        ",,,,007,,,360,0.2,": "needs its date",
        f",,,,007,{tomorrow},,360,0.2,": "in the future or too long ago",
        ",,,,007,2019-01-01,,0,0.2,": "“Flow” must be above 0",
        ",,,,007,2019-01-01,,360,120,": "is 120 %. Check its unit",
        ",,,,007,2020-03-01,C-1,360,0.3,": "imported before, with another result",
        f"Mill,,{'A' * 101},T4,3,,,,,": "Maker: Ensure this value has at most 100",
        "Mill,,Acme,T4,4\x1d5,,,,,": "U+001D",
    }
    answer = send(ROWS[3], *faults)
    problems = answer.json()["non_field_errors"]
    assert (answer.status_code, counts()) == (400, [1, 1, 1])
    for line, (problem, cause) in enumerate(zip(problems, faults.values(), strict=True), 3):
        assert problem.startswith(f"Row {line}: ")
        assert cause in problem


def test_a_failure_while_storing_leaves_nothing(send, monkeypatch):
    create_many = history.create_many

    def fail_last(records, user):
        if isinstance(records[0], PastCalibration):
            raise history.Conflict("The disk is full.")
        return create_many(records, user)

    monkeypatch.setattr(history, "create_many", fail_last)
    assert send(*ROWS).status_code == 409
    assert (counts(), ListImport.objects.count()) == ([0, 0, 0], 0)


def test_a_list_that_is_sent_twice_at_once_is_added_once(send, monkeypatch):
    def overtaken(table):
        made = plan.plan_import(table)
        monkeypatch.undo()
        send(*ROWS)
        return made

    monkeypatch.setattr(services, "plan_import", overtaken)
    assert (send(*ROWS).status_code, counts()) == (200, [2, 2, 2])


def test_doubts_are_shown_before_anything_is_added(send, pages):
    send(ROWS[0])
    typed = {"way": "pasted", "pasted": sheet("Weir <b>,9 Other,Acme,T4,7,2019-01-01,,360,35,")}
    answer = pages("operator").post("/list-imports/new/", typed)
    for doubt in (
        "“address” is not changed",
        "the customer already has Acme T4 · 007",
        "larger than 20 %",
    ):
        assert doubt in words(answer)
    assert counts() == [1, 1, 1]
    seen = re.search(r'name="map-for" value="(\w+)"', answer.text)[1]
    pages("operator").post("/list-imports/new/", typed | {"map-for": seen})
    assert (counts(), Customer.objects.get().address) == ([1, 2, 2], "1 Well")


def test_a_wrong_list_is_voided_and_imported_again(send, api):
    made = send(*ROWS).json()["id"]
    corrected = [row.replace("0.9", "0.8") for row in ROWS]
    assert send(*corrected).status_code == 400
    assert api("operator").post(f"{URL}{made}/void/", {"reason": "A slip"}).status_code == 200
    assert not PastCalibration.in_use().exists()
    assert send(*corrected).json()["result_count"] == PastCalibration.in_use().count() == 2


def test_customers_come_alone_and_rows_come_in_si(send, api):
    header = "Name,Street,ZIP,City,Email,Reminders"
    assert "need an email" in send("Mill,2 Race,01067,Ford,,yes", header=header).text
    send("Mill,2 Race,01067,Ford,m@mill.example,yes", header=header)
    mill = Customer.objects.get()
    assert (mill.address, mill.wants_reminders) == ("2 Race\n01067 Ford", True)
    row = {"customer": "Mill", "maker": "A", "model": "B", "serial": "1"}
    row |= {"calibrated_on": "2020-01-31", "interval_months": 24, "k_per_m3": 1000}
    rows = [row | {"verdict": "NOK"}, row | {"verdict": "OK", "stage": "as-left"}]
    assert api("operator").post(URL, {"rows": [row | {"serial": 1}]}).status_code == 400
    assert api("operator").post(URL, {"rows": rows}).status_code == 201
    past = PastCalibration.objects.get()
    assert (past.verdict, past.interval_months, len(past.points)) == ("pass", 24, 2)
