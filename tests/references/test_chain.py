"""From the weights, through a master meter or a volumetric tank, to a customer's certificate."""

from datetime import timedelta

import pytest
from django.utils import timezone

from flowlab.jobs.runner import drain
from installations.models import Instrument
from reports.certificates import statements, wording
from reports.models import Report
from reports.verify import recompute
from tests.meters.conftest import FLOWS, NET_KG, VOLUME_M3, WHY
from tests.references.conftest import Kit, curve, total
from tests.support import PASSWORD, RUN, words

pytestmark = pytest.mark.usefixtures("blank_pages")
MASTER_ERROR, HEAVY_REL = 0.004, 0.002


def calibrated_master(work, kit):
    """Return a master that reads 0.4 % high, and the certificate in which EX-1 found that."""
    calibration = work.meter()
    for time in [*FLOWS] * 2:
        work.run({calibration: MASTER_ERROR}, time)
    return kit.master("MM", serial="s-1"), work.certify(calibration)


def take(kit, master, certificate):
    return kit.client.post(f"/api/v1/instruments/{master}/take-curve/", {"report": certificate.id})


def find_the_weights_heavy(kit, rig):
    """Heavier weights make the scale read low, so more had passed than the rig said."""
    weights = Instrument.objects.get(installation=rig, kind="weights")
    error = {"error_kg": HEAVY_REL * weights.nominal_kg, "mpe_kg": weights.certificate.mpe_kg}
    kit.paper(weights.pk, calibrated_on=str(timezone.localdate()), **error)
    return kit.client.get(f"/api/v1/instruments/{weights.pk}/recall/").json(), weights


def test_the_chain_runs_from_a_customer_to_the_weights_and_back(work, kit, rig, api, pages, post):
    master, source = calibrated_master(work, kit)
    assert "Use this curve for the master meter MM" in words(
        pages("operator").get(f"/reports/{source.id}/")
    )
    page = post(f"/instruments/{master}/take-curve/{source.id}/", {})
    assert "Calibrated in this lab" in words(page)
    assert take(kit, master, source).status_code == 409

    # The customer's meter reads 1.1 % low, and may be 1.2 % out.
    meter = kit.meter(tolerance=0.012)
    kit.runs(meter, 5 * 0.989, masters=[total(master, 5 * (1 + MASTER_ERROR))])
    point = kit.point(meter)
    assert point["error_rel"] == pytest.approx(-0.011, abs=1e-5)
    of_master = work.result(Report.objects.get(pk=source.id).subject_id)
    assert point["combined_mean_rel"] > of_master["stages"][0]["points"][1]["combined_mean_rel"]
    signed = kit.certify(meter)
    document = Report.objects.get(pk=signed.id).snapshot
    assert signed.conclusion == "pass"
    assert recompute("calibration", document["calculations"]["calibration"], 2) == []
    assert "master meter" in wording.method(document)
    assert "4185" not in wording.method(document)
    assert b"4185" not in kit.client.get(f"{signed.path}dcc/").content
    assert source.number in statements.chain(document)[0]

    [behind] = kit.client.get(f"{signed.path}trace/").json()["upstream"]
    assert (behind["reference"], behind["report"]) == ("MM", source.id)
    assert any(check["weights"] for check in behind["checks"])
    assert "What MM is based on" in words(pages("auditor").get(f"/reports/{signed.id}/"))

    recall, weights = find_the_weights_heavy(kit, rig)
    by_number = {each["number"]: each for each in recall["certificates"]}
    assert set(by_number) == {source.number, signed.number}
    shifted = by_number[signed.number]
    assert shifted["largest_shift_rel"] == pytest.approx(-HEAVY_REL * 0.989, rel=0.01)
    assert (shifted["new_verdict"], shifted["through"]) == ("fail", [f"MM, {source.number}"])
    against_master = [
        run for run in recall["runs"] if run["volume_flow_m3_s"] == pytest.approx(0.05, 1e-4)
    ]
    assert [run["volume_shift_rel"] for run in against_master] == pytest.approx(
        [HEAVY_REL] * 2, 0.01
    )
    assert recall["customers"][0]["name"] == "Dairy KIT"
    assert "Through the reference" in words(
        pages("auditor").get(f"/instruments/{weights.pk}/recall/")
    )
    concerns = words(pages("supervisor").get(f"/reports/{signed.id}/"))
    assert "shows a larger error than the certificate that was used allows" in concerns

    another = kit.meter()
    kit.runs(another, 5, masters=[total(master, 5)])
    assert f"{source.number} of the master meter MM is in doubt" in kit.departures(another)

    api("supervisor").post(f"{source.path}withdraw/", WHY | {"password": PASSWORD})
    assert "which was withdrawn" in words(pages("supervisor").get(f"/reports/{signed.id}/"))
    assert f"{source.number} of the master meter MM has been withdrawn" in kit.departures(another)


def test_only_a_masters_own_certificate_gives_its_curve(work, kit, post):
    _master, source = calibrated_master(work, kit)
    assert "serial number" in take(kit, kit.master("Other", serial="9"), source).text
    form = {"installation": work.rig.pk, "code": "M-EX", "drift_rel": "0.05"}
    assert "Curve" in words(post(f"/reports/{source.id}/as-master/", form))
    # A client that posts weighings to that rig still need not name its tank.
    assert work.client.post("/api/v1/runs/", RUN | {"installation": work.rig.pk}).status_code == 201
    paper = Instrument.objects.get(code="M-EX").certificate
    changed = work.client.patch(
        f"/api/v1/instrument-certificates/{paper.pk}/", WHY | {"points": curve(0.0)}
    )
    assert "only its due date" in changed.text


def test_a_master_that_is_overdue_or_out_of_control_needs_a_deviation(kit, api):
    good, late = kit.master("A"), kit.master("B")
    kit.paper(good, points=curve(0.001))
    kit.paper(late, points=curve(-0.001, (0.01, 0.03)), due_on="2021-01-01")
    alone, in_parallel = kit.meter(), kit.meter()
    kit.runs(alone, 5, masters=[total(good, 5.005)])
    kit.runs(in_parallel, 5, masters=[total(good, 3.003), total(late, 1.998)])
    assert kit.point(in_parallel)["error_rel"] == pytest.approx(0, abs=1e-9)
    assert kit.departures(alone) == ""
    assert "Master meter B, due 2021-01-01" in kit.departures(in_parallel)
    assert kit.sign(kit.draft(in_parallel), deviation="").status_code == 400
    assert "outside the certificate" in kit.try_run(alone, 9, masters=[total(good, 9)]).text

    # A check meter against the master is steady for five days, and then jumps.
    standard = kit.create(
        "check-standards", installation=kit.installation, name="Daily", kind="meter", baseline=5
    )
    for day, counted in enumerate([5.0, 5.001, 4.999, 5.0005, 4.9995, 5.05]):
        at = (timezone.now() - timedelta(days=9 - day)).isoformat()
        run = {"time_s": 100, "temperature_c": 20, "masters": [total(good, 5.005)]}
        run = kit.create("runs", installation=kit.installation, measured_at=at, **run)
        kit.create("observations", standard=standard, run=run, volume_m3=counted)
    drain()
    assert "A was out of control" in kit.departures(alone)


def test_a_recall_of_a_master_takes_its_errors_as_found(kit):
    master = kit.master("A")
    kit.paper(master, points=curve(0.001))
    meter = kit.meter()
    kit.runs(meter, 5, masters=[total(master, 5.005)])
    signed = kit.certify(meter)
    adjusted = [point | {"found_error": 0.004} for point in curve(0.0)]
    kit.paper(master, points=adjusted, calibrated_on=str(timezone.localdate()))
    [shifted] = kit.client.get(f"/api/v1/instruments/{master}/recall/").json()["certificates"]
    assert shifted["number"] == signed.number
    assert shifted["largest_shift_rel"] == pytest.approx(1.004 / 1.001 - 1)


def test_a_tank_is_calibrated_by_weighing_and_recalled_with_the_weights(tank_kit: Kit, rig):
    figures = {"cubic_expansion_per_k": 51e-6, "stated_drain_s": 30, "wetting_rel": 1e-4}
    tank = tank_kit.instrument("volumetric-tank", "VT", resolution_m3=2e-4, **figures)
    body = {
        "weighing_tank": rig.tanks.get().pk,
        "due_on": "2099-01-01",
        "measured_at": (timezone.now() - timedelta(days=3)).isoformat(),
        "rows": [RUN | {"reading_m3": reading} for reading in (5.399, 5.4, 5.401)],
    }
    path = f"/api/v1/instruments/{tank}/calibrate-by-weighing/"
    slip = body | {"rows": [*body["rows"], RUN | {"reading_m3": 54.0}]}
    assert "Fill 4" in tank_kit.client.post(path, slip).text
    assert not rig.runs.filter(note__contains="VT")
    [point] = tank_kit.client.post(path, body).json()["points"]
    assert point["error"] == pytest.approx(5.4 - VOLUME_M3, abs=1e-5 * NET_KG / 1000)

    meter = tank_kit.meter()
    tank_kit.runs(meter, 1.01 * VOLUME_M3, tank_reading_m3=5.4)
    assert tank_kit.point(meter)["error_rel"] == pytest.approx(0.01, abs=1e-5)
    signed = tank_kit.certify(meter)
    assert tank_kit.client.get(f"{signed.path}trace/").json()["upstream"][0]["reference"] == "VT"
    [shifted] = find_the_weights_heavy(tank_kit, rig)[0]["certificates"]
    assert shifted["largest_shift_rel"] == pytest.approx(-HEAVY_REL * 1.01, rel=0.01)
