import io
import json
import math
import re
from datetime import timedelta

import pypdf
import pytest
from django.test import Client
from django.utils import timezone
from lxml import html

from reports import main_results, render, verify
from reports.models import Report
from tests.certificates.conftest import latest, mark_file, pages_of, shown
from tests.meters.conftest import VOLUME_M3, WHY, totals
from tests.support import RUN

SHORT = {"layout": "short"}
STUDENT_1_DOF = 13.97
"""At 95.45 %, from table G.2 of the GUM."""


def table():
    """The short table's rows, each by its headings."""
    found = html.fromstring(render.body(latest().snapshot)).find_class("results")[0]
    heads = [head.text for head in found.iterfind("thead/tr/th")]
    rows = ([cell.text_content().strip() for cell in row.iter("td")] for row in found.iter("tr"))
    return [dict(zip(heads, row, strict=True)) for row in rows if row]


def figure(text):
    return float("".join(text.split()).replace("−", "-").rstrip("*o"))


def test_ten_flows_as_found_and_as_left_in_two_languages_take_two_pages(work, settle):
    times = [round(40 * 1.17**step) for step in range(10)]
    work.plan([{"flow_m3_s": VOLUME_M3 / time, "repeats": 2} for time in times])
    own = work.meter(0.01, adjustment="Trimmed by 2 %", rule="non-binary")
    for stage, error in (("as-found", 0.022), ("as-left", 0.002)):
        for time in times:
            for scatter in (-2e-5, 2e-5):
                body = work.body({own: error + scatter}, stage=stage, planned_m3_s=VOLUME_M3 / time)
                body["weighing"]["time_s"] = time
                work.create("bench-runs", **body)
    bad = work.run({own: 0.2}, stage="as-left", planned_m3_s=VOLUME_M3 / 40)
    work.client.post(f"/api/v1/bench-runs/{bad['id']}/exclude/", {"reason": "A splash"})
    settle(paper="letter", footer="Tel. 0", mark_file=mark_file(), wording_de="Unsere Bedingungen")
    signed = work.certify(own, options=SHORT | {"language": "de", "second_language": "en"})

    pdf = work.client.get(f"{signed.path}pdf/").content
    pages, reader = pages_of(pdf), pypdf.PdfReader(io.BytesIO(pdf))
    assert len(pages) == 2
    assert [round(side) for side in reader.pages[1].mediabox[2:]] == [612, 792]
    assert all(signed.number in page and "Tel. 0" in page for page in pages)
    assert "Seite 2 von 2 / Page 2 of 2" in pages[1]
    items = [
        *("Kalibrierschein", "Calibration certificate", "Waterworks <b>", "S-1", "SIM-M-1"),
        *("The meter conforms as left", "As found, it did not conform", "war es nicht konform"),
        *("no valid verification report", "keinen gültigen Verifizierungsbericht"),
        *("The customer agrees.", "A splash", "Trimmed by 2 %", "Unsere Bedingungen"),
        *("Not issued under accreditation", "language model", "End of certificate"),
    ]
    assert [item for item in items if item not in " ".join(pages)] == []
    assert (" ".join(pages).count("/ Fail"), " ".join(pages).count("/ Pass")) == (10, 10)

    attached = json.loads(reader.attachments["flowlab.json"][0])
    assert len(attached["calculations"]["calibration"]["input"]["runs"]) == 41
    assert reader.attachments["dcc.xml"] == [work.client.get(f"{signed.path}dcc/").content]
    assert verify.verify(pdf, [Client().get("/trust-root.pem").content]).faults == []
    printed = "".join("".join(pages).split())
    rows = [line for line in main_results.lines(attached) if "reference" in line]
    assert len(rows) == 20
    for row in rows:
        figures = re.findall(r"\d+(?:\.\d+)?", row.replace("³", ""))
        assert "".join(figures[:-1]).replace(".", ",") in printed, row


def test_a_crowded_certificate_gives_up_its_chart_rather_than_take_a_third_page(work):
    own = work.meter()
    work.run({own: 0.0})
    work.draft(own, options=SHORT, remarks="\n".join(f"Remark {line}." for line in range(125)))
    first, second = pages_of(render.pdf(latest().snapshot))
    assert re.findall(r"Remark (\d+)\.", first + second) == list(map(str, range(125)))
    assert "End of certificate" in second
    assert "Error against flow" not in second


@pytest.mark.parametrize(("judged_with", "runs"), [("single", 1), ("mean", 2)])
def test_the_one_u_is_the_one_that_decided(work, judged_with, runs):
    """0.80 % is within 1 % by more than U of the mean, and by less than U of a single run."""
    own = work.meter(0.01, rule="guard-band", judged_with=judged_with)
    work.plan([{"flow_m3_s": 0.135, "repeats": 2}])
    for error in (0.008 - 1.2e-4, 0.008 + 1.2e-4):
        work.run({own: error})
    work.draft(own, options=SHORT)
    [row] = table()
    scatter = 100 * STUDENT_1_DOF * 1.2e-4 * math.sqrt(2) / math.sqrt(runs)
    # The rig of ISO 9368-1's example adds less than 0.1 %.
    assert scatter - 0.005 <= figure(row["U"]) <= math.hypot(scatter, 0.1)
    assert row["Error"] == "0.80"
    assert row["Verdict"] == ("Pass" if figure(row["U"]) <= 0.2 else "Fail")
    assert row["Verdict"] == {"single": "Fail", "mean": "Pass"}[judged_with]
    assert figure(row["Reference"]) == pytest.approx(1000 * VOLUME_M3, abs=0.1)
    assert not re.search(r"U\s?[AC][SM]\b", shown())


def test_the_error_follows_from_the_row_although_the_runs_differ_in_size(work):
    own = work.meter()
    work.run({own: 0.010})
    half = work.body({own: {"start_m3": 0, "end_m3": VOLUME_M3 / 2 * 1.0104}})
    half["weighing"] |= {"gross_kg": (RUN["gross_kg"] + RUN["tare_kg"]) / 2, "time_s": 20}
    work.create("bench-runs", **half)
    work.draft(own, options=SHORT)
    [row] = table()
    step = 10.0 ** -len(row["Error"].partition(".")[2])
    from_row = 100 * (figure(row["Indication"]) / figure(row["Reference"]) - 1)
    assert from_row == pytest.approx(figure(row["Error"]), abs=1.5 * step)
    assert figure(row["Reference"]) == pytest.approx(750 * VOLUME_M3, rel=1e-3)
    assert "Verdict" not in row


@pytest.mark.parametrize(
    ("meter", "values", "reference", "indication"),
    [
        ({"output": "volume-pulses"}, {"pulses": 540000}, 1000 * VOLUME_M3, 540000),
        (
            {"output": "volume-rate", "resolution_m3_s": 1e-6},
            {"rate_m3_s": 0.136},
            90 * VOLUME_M3,
            489.6,
        ),
    ],
)
def test_pulses_and_rates_are_compared_in_their_own_units(
    work, meter, values, reference, indication
):
    own = work.meter(**meter)
    work.run({own: values})
    work.draft(own, options=SHORT)
    [row] = table()
    # The diverter's timing correction is a few milliseconds in 40 s.
    assert figure(row["Reference"]) == pytest.approx(reference, rel=5e-4)
    assert figure(row["Indication"]) == pytest.approx(indication, rel=5e-4)
    assert (row["n"], "repeatability is not included" in shown()) == ("1 n", True)


@pytest.mark.usefixtures("blank_pages")
def test_nothing_that_qualifies_a_result_is_lost_in_the_short_layout(work, rig):
    work.create("cmcs", installation=rig.pk, from_m3_s=0.1, to_m3_s=0.2, expanded_rel=0.002)
    own = work.meter(0.01, zero_limit_m3_s=1e-5, interval_months=1)
    run = work.run({own: 0.002})
    work.run({own: 0.02}, 160)
    fast = work.body({own: 0.0})
    fast["weighing"]["time_s"] = 15
    work.create("bench-runs", **fast)
    when = (timezone.now() - timedelta(days=5)).isoformat()
    at_rest = {"start_m3": 1, "end_m3": 1.06}
    tests = [
        work.create("zero-tests", calibration=own, duration_s=60, values=at_rest, measured_at=when)
        for _ in range(2)
    ]
    work.client.post(f"/api/v1/zero-tests/{tests[0]}/void/", {"reason": "The valve leaked"})
    first = work.certify(own, options=SHORT)
    work.api("supervisor").post(f"{first.path}amend/", {"reason": "A wrong total"})
    reading = f"/api/v1/meter-readings/{run['readings'][0]['id']}/"
    work.client.patch(reading, WHY | {"values": totals(0.003)})
    work.draft(own, changes="One error", remarks="Returned in its box")

    text, draft = shown(), latest()
    assert draft.options["layout"] == "short"
    items = [
        *(f"replaces No. {first.number}", "One error", "A wrong total", "Returned in its box"),
        *("The meter does not conform", "fails the zero test", "showed 3.60 m³/h"),
        *("is void: The valve leaked", "o: outside the range of the laboratory's CMC"),
        *("*: the laboratory's CMC", "The filling time is 15 s", "1 month, as"),
        *(" ".join(line.split()) for line in draft.departures),
    ]
    assert [item for item in items if item not in text] == []
    assert re.search(r"The flow is 1 29\d(\.\d)? m³/h; it must be at most \d+ m³/h", text)
    assert "m³/s" not in text


def test_the_choice_comes_from_the_draft_the_job_the_customer_or_the_lab(work, settle, pages):
    own = work.meter()
    work.run({own: 0.0})

    def chosen(**given):
        work.draft(own, **given)
        return latest().options

    assert chosen() == {"layout": "full", "language": "en"}
    assert "Components of the uncertainty" in shown()
    settle(language="fr", second_language="en")
    assert chosen() == {"layout": "full", "language": "fr", "second_language": "en"}
    work.client.patch(f"/api/v1/customers/{work.customer}/", WHY | {"language": "es"})
    work.client.patch(
        f"/api/v1/calibration-jobs/{work.job}/", WHY | {"certificate_layout": "short"}
    )
    assert chosen() == {"layout": "short", "language": "es"}
    both = {"layout": "full", "language": "de", "second_language": "de"}
    assert chosen(options=both) == {"layout": "full", "language": "de"}

    count, body = Report.objects.count(), {"kind": "certificate", "calibration": own}
    refused = work.client.post("/api/v1/reports/", body | {"options": {"layout": "brief"}})
    assert (refused.status_code, "one of short, full" in refused.text) == (400, True)
    # The form of 0.1.0 had no such fields.
    assert pages("operator").post(f"/reports/new/certificate/{own}/", {}).status_code == 302
    assert Report.objects.count() == count + 1


def test_a_run_as_found_after_the_adjustment_is_put_to_the_signer(work):
    own = work.meter(0.02, adjustment="New factor")

    def asked():
        work.draft(own, options={"layout": "short"})
        return [line for q in latest().questions if q.key == "stage-order" for line in q.lines]

    work.run({own: 0.03})
    work.run({own: 0.0}, stage="as-left")
    assert asked() == []
    late = work.run({own: 0.0}, 80)["run"]
    assert asked() == [
        f"These runs are marked “as found”, but were measured after a run as left: Run {late}."
    ]
