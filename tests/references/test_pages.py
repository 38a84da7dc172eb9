"""Setting up a master meter or a volumetric tank, and working with it, through the pages."""

import pytest

from calibrations.meters.models import MeterCalibration
from calibrations.runs.models import Run
from flowlab.jobs.runner import drain
from installations.models import Instrument
from reports.certificates import reference_wording
from reports.models import Report
from tests.meters.conftest import WHY
from tests.references.conftest import FLOW_M3_S, PAPER, curve, total
from tests.support import words

K_FACTORS = "Flow (m³/h),K-factor (pulses/l),U (%)\n72,10.00,0.1\n144,10.02,0.1\n288,10.04,0.1\n"
FACTORS = "Flow (m³/h),Meter factor,U (%)\n72,0.998,0.1\n288,0.998,0.1\n"


def test_outside_certificates_are_pasted_and_two_masters_read_on_the_run_page(kit, post, pages):
    new = f"/installations/{kit.installation}/instruments/new/volume-master/"
    post(new, PAPER | {"code": "A", "way": "pasted", "pasted": K_FACTORS})
    unread = pages("operator").post(new, PAPER | {"code": "B", "way": "pasted", "pasted": FACTORS})
    assert "resolution" in words(unread)
    assert not Instrument.objects.filter(code="B")
    post(new, PAPER | {"code": "B", "resolution_m3": "0.1", "way": "pasted", "pasted": FACTORS})
    first, second = (f"master{Instrument.objects.get(code=code).pk}" for code in "AB")

    log = f"/runs/new/{kit.installation}/"
    assert "Master A, pulses" in words(pages("operator").get(log))
    run = {f"{first}_pulses": "40080", f"{second}_start_m3": "100", "time_s": "100"}
    half = pages("operator").post(log, run | {"temperature_c": "20"})
    assert "required" in words(half)
    assert not Run.objects.exists()
    post(log, run | {f"{second}_end_m3": "3100", "temperature_c": "20"})
    drain()
    stored = Run.objects.get()
    assert stored.result["volume_m3"] == pytest.approx(40080 / 10020 + 3 * 0.998)
    page = words(pages("auditor").get(stored.get_absolute_url()))
    assert "Master meter: certificate" in page
    assert "4185" not in page
    for path in (f"/installations/{kit.installation}/", f"/runs/{stored.pk}/edit/", "/runs/", "/"):
        assert pages("operator").get(path).status_code == 200
    verification = {"kind": "verification", "installation": kit.installation}
    assert "has no weighing tank" in kit.client.post("/api/v1/reports/", verification).text


def test_a_rig_that_weighs_gains_a_tank_and_each_run_takes_its_own_fields(rig, post, pages):
    form = {"weighing": "volumetric", "label": "Prover", "hand_timing_s": "0.5"}
    post(f"/installations/{rig.pk}/tanks/new/", form | {"min_fill_time_s": "30"})
    figures = {"resolution_m3": "0.02", "cubic_expansion_per_k": "51", "stated_drain_s": "30"}
    table = {"way": "pasted", "pasted": "Reading (l),Error (ml),U (ml),k\n100,50,20,2\n"}
    form = PAPER | figures | table | {"code": "VT", "wetting_rel": "0.01"}
    post(f"/installations/{rig.pk}/instruments/new/volumetric-tank/", form)
    run = {"tank_reading_m3": "100.2", "time_s": "60", "temperature_c": "12", "tare_kg": "hidden"}
    post(f"/runs/new/{rig.pk}/", run | {"tank": rig.tanks.last().pk})
    drain()
    stored = Run.objects.latest("pk")
    assert stored.tare_kg is None
    assert "tare_kg" not in stored.entered
    assert stored.result["volume_m3"] == pytest.approx(0.10015 * (1 - 8 * 51e-6), rel=1e-5)
    tank = Instrument.objects.get(code="VT")
    for record in (stored, tank, tank.certificate, rig):
        assert pages("operator").get(record.get_absolute_url()).status_code == 200


@pytest.mark.usefixtures("blank_pages")
def test_work_on_site_with_interpolated_pulses(kit, post, pages):
    master = kit.master("A")
    kit.paper(master, points=curve(0.0))
    site = {"site": "Pump house", "site_findings": "A bend", "installation_effect_rel": 0.001}
    kit.client.patch(f"/api/v1/calibration-jobs/{kit.job}/", WHY | site)
    kit.create("cmcs", installation=kit.installation, from_m3_s=0, to_m3_s=1, expanded_rel=0.01)
    timed = {"pulse_timer_expanded_s": 1e-4, "bore_m": 0.15, "nominal_k_per_m3": 1000}
    meter = kit.meter(output="volume-pulses", **timed)
    read = {f"master{master}_{end}": str(1000 * total(0, 5)[end]) for end in ("start_m3", "end_m3")}
    read |= {"time_s": "100", "temperature_c": "20", "stage": "as-found"}
    read |= {f"m{meter}-pulses": "5000", f"m{meter}-pulses_s": "100.01"}
    post(f"/calibration-jobs/{kit.job}/bench/", read | {"planned_m3_s": repr(FLOW_M3_S)})
    point = kit.point(meter)
    assert point["k_factor"] == pytest.approx(1000 / 1.0001)
    assert point["cmc_rel"] is None, "A CMC for the laboratory does not hold on site."
    page = pages("auditor").get(MeterCalibration.objects.get().get_absolute_url())
    assert "Strouhal number" in words(page)

    signed = kit.certify(meter)
    document = Report.objects.get(pk=signed.id).snapshot
    assert reference_wording.place(document) == "On site: Pump house"
    assert ("Found on site", "A bend") in reference_wording.site_conditions(document)
    assert b"performanceLocation>customer<" in kit.client.get(f"{signed.path}dcc/").content
