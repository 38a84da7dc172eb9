"""Serial numbers become a job, whole or not at all."""

import pytest
from django.core.exceptions import ValidationError

from calibrations.meters.models import CalibrationJob, Meter, MeterCalibration
from calibrations.procedures import serials
from tests.procedures.conftest import WHY
from tests.support import words

GOOD = (0.001, -0.002, 0.003)


def test_serial_numbers_stay_text():
    pasted = "\ufeff007\r\n 1E5 \r\n\r\n12 345.60\t\r3/4\n=1+1\n2026-03-04\n\u200b0\n"
    read = serials.from_text(pasted)
    texts = ["007", "1E5", "12 345.60", "3/4", "=1+1", "2026-03-04", "0"]
    assert [each.text for each in read] == texts
    assert [each.line for each in read] == [1, 2, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("pasted", "problem"),
    [
        (" \n", "at least one"),
        ("A1\nB2\n\na1", "Line 4: a1 is also in line 1."),
        ("1\n2\tTag 7", "Line 2: “2 Tag 7” may be more than one"),
        ("1, 2, 3", "Line 1: “1, 2, 3” may be more than one"),
        ("1\n1,23457E+11", "Line 2: A spreadsheet has shortened"),
        ("Serial number\n1", "Line 1: “Serial number” looks like a column's heading"),
        ("1\n01\x1d21", "Line 2: This text has the invisible character U+001D"),
        ("9" * 101, "at most 100 characters"),
        ("\n".join(map(str, range(101))), "One job can have at most 100"),
    ],
    ids=lambda value: repr(value[:12]),
)
def test_a_doubtful_paste_is_refused_with_its_line(pasted, problem):
    with pytest.raises(ValidationError) as refused:
        serials.from_text(pasted)
    assert problem in " ".join(refused.value.messages)


def test_known_meters_are_found_and_doubts_save_nothing(lab):
    def meter(serial, customer=lab.customer, model="W500"):
        return lab.create("meters", customer=customer, maker="ACME", model=model, serial=serial)

    known = meter("ab-1")
    meter("0042")
    meter("77", model="Older")
    meter("88", customer=lab.create("customers", name="Dairy", address="2 Lane"))
    refused = lab.post("receiving", **lab.delivery("new", "42", "77", "88"))
    assert refused.status_code == 400
    for problem in ("Line 2: 42 differs", "Line 3: This customer has", "belongs to Dairy"):
        assert problem in refused.text
    assert "as text" in lab.post("receiving", **lab.delivery(7)).text
    assert (
        "is in the future"
        in lab.post("receiving", **lab.delivery("1", received_on="2999-01-01")).text
    )
    other_size = {"output": "volume-total", "resolution_m3": 1e-4, "q3_m3_s": 0.1, "ratio": 10}
    smaller = lab.create("meter-models", maker="Acme", model="W360", **other_size)
    wrong_size = lab.post("receiving", **lab.delivery("1", meter_model=smaller))
    assert "Acme W360 has Q3 = 360" in wrong_size.text
    unread = lab.post("receiving", **lab.delivery("1", maker="Other", model="X"))
    assert "Resolution is not known for Other X" in unread.text
    assert (Meter.objects.count(), CalibrationJob.objects.exists()) == (4, False)

    received = lab.receive("AB-1", "77", "009", meter_model=lab.model)
    meters = [MeterCalibration.objects.get(pk=pk).meter for pk in received["calibrations"]]
    assert [each.serial for each in meters] == ["ab-1", "77", "009"]
    assert (meters[0].pk, received["new_meters"]) == (known, [meters[1].pk, meters[2].pk])
    again = lab.post("receiving", **lab.delivery("009"))
    assert f"already been received, for Job {received['job']}" in again.text


def test_the_page_keeps_a_paste_that_it_refuses(lab, pages):
    operator = pages("operator")
    typed = {"customer": lab.customer, "procedure": lab.procedure, "condition": "Clean"}
    refused = operator.post("/receive/", typed | {"serials": "<i>1\r\n002\r\n002"})
    assert "Line 3: 002 is also in line 2." in words(refused)
    assert "&lt;i&gt;1\r\n002\r\n002" in refused.text
    bench = operator.post("/receive/", typed | {"serials": "001\r\n002"}, follow=True)
    assert bench.redirect_chain[-1][0].endswith("/bench/")
    assert "Received 2 meters" in words(bench)
    assert pages("auditor").post("/receive/", typed | {"serials": "003"}).status_code == 403


def test_a_returning_meter_repeats_its_last_calibration(lab, pages):
    first = lab.receive("1", "2", interval_months=24, order="Old order")
    job, (last, other) = first["job"], first["calibrations"]
    meter, second_meter = first["new_meters"]
    assert "no calibration to repeat" in lab.post(f"meters/{meter}/repeat").text
    lab.measure(job, {last: GOOD, other: GOOD})
    lab.edit(f"calibration-jobs/{job}", ambient_temperature_c=21)
    lab.edit(f"meter-calibrations/{last}", adjustment="Cleaned", resolution_m3=5e-4)
    lab.edit(f"procedures/{lab.procedure}", rule="guard-band")
    assert "Calibrate with version 2" in words(pages("operator").get(f"/meters/{meter}/"))

    repeated = lab.made(f"meters/{meter}/repeat")
    old, new = (lab.get(f"meter-calibrations/{pk}") for pk in (last, *repeated["calibrations"]))
    for name in ("limits", "rule", "resolution_m3", "same_sign_rule", "q3_m3_s", "interval_months"):
        assert new[name] == old[name]
    assert (new["adjustment"], new["condition"]) == ("", "Not recorded")
    new_job = lab.get(f"calibration-jobs/{repeated['job']}")
    assert new_job["plan"] == lab.get(f"calibration-jobs/{job}")["plan"]
    assert new_job["procedure"] == "WM <500>, version 1"
    assert (new_job["order"], new_job["ambient_temperature_c"]) == ("", None)
    assert lab.post(f"meters/{meter}/repeat").status_code == 409

    buyer = lab.create("customers", name="Dairy", address="2 Lane")
    lab.edit(f"meters/{second_meter}", customer=buyer)
    latest = lab.made(f"meters/{second_meter}/repeat", latest_version=True, condition="Rusty")
    new = lab.get(f"meter-calibrations/{latest['calibrations'][0]}")
    assert (new["rule"], new["condition"], new["interval_months"]) == ("guard-band", "Rusty", None)


def test_a_void_procedure_receives_nothing(lab):
    assert "uses this model" in lab.post(f"meter-models/{lab.model}/void", **WHY).text
    assert lab.post(f"procedures/{lab.procedure}/void", **WHY).status_code == 200
    assert "is void" in lab.post("receiving", **lab.delivery("1")).text
