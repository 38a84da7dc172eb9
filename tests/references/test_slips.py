"""What goes wrong in a lab's ordinary work with its own references."""

from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.meters.models import MeterCalibration
from flowlab.metrology.core.refusal import Refusal
from installations.models import Instrument
from installations.references.inputs import earlier_certificates
from reports.certificates import wording
from reports.models import Report
from tests.meters.conftest import FLOWS, VOLUME_M3, WHY, totals
from tests.references.conftest import curve, total
from tests.references.test_chain import calibrated_master, find_the_weights_heavy, take
from tests.references.test_methods import compared, master_rig, passed, points, rows
from tests.support import RUN

pytestmark = pytest.mark.usefixtures("blank_pages")
MASS = {"measures": "mass", "output": "total"}


def found_in(result):
    return {row["key"] for row in result["runs"][0]["findings"] + result["runs"][0]["rig_findings"]}


def test_a_masters_pressure_matters_to_a_meter_of_mass():
    """Water at 10 bar is 0.046 % denser, and the master's volume is turned into a mass."""
    reading = {"start": 0, "end": 998.2067 * 1.00046}
    with pytest.raises(Refusal, match="both at the master meters and at the meter"):
        compared(master_rig(), passed(), MASS, reading, {"meter_gauge_pressure_pa": 10e5})
    assert "line-pressure" in found_in(compared(master_rig(), passed(), MASS, reading)[0])
    result, point = compared(master_rig(), passed(gauge_pressure_pa=10e5), MASS, reading)
    assert point["error_rel"] == pytest.approx(0, abs=1e-5)
    assert "line-pressure" not in found_in(result)


def test_an_unread_pressure_may_be_anywhere_in_the_range():
    wide = {"min_gauge_pressure_pa": 0, "max_gauge_pressure_pa": 16e5}
    coriolis = {"measures": "mass", "certificate": points(0.0, "flow_kg_s", 1000)}
    coriolis["calibration_gauge_pressure_pa"] = 8e5
    run, reading = passed(masters=[{"start_kg": 0, "end_kg": 998}]), {"start": 0, "end": 998}
    result, _ = compared(master_rig(wide, **coriolis), run, MASS, reading)
    assert "master-pressure" in found_in(result)
    rig = master_rig(wide, pressure_effect_per_pa=1e-9, **coriolis)
    u = rows(compared(rig, run, MASS, reading)[1])["master-pressure"]
    assert u == pytest.approx(8e5 * 1e-9 / 3**0.5)


@pytest.mark.parametrize(("span", "is_suspect"), [(100.004, False), (100.04, True)])
def test_a_slipped_time_of_fast_pulses_is_suspect(span, is_suspect):
    timer = {"timer": {"resolution_s": 0.001, "expanded_s": 0.001}}
    meter = {"measures": "volume", "output": "pulses", "pulse_timer_expanded_s": 1e-4}
    result, _ = compared(master_rig(timer), passed(), meter, {"value": 40000, "pulses_s": span})
    assert ("pulse-time" in found_in(result)) == is_suspect
    rig = master_rig(timer, nominal_k=40000, pulse_timer_expanded_s=1e-4)
    result, _ = compared(rig, passed(masters=[{"pulses": 40000, "pulses_s": span}]))
    assert ("pulse-time" in found_in(result)) == is_suspect


def test_a_bought_master_that_the_lab_has_adjusted_needs_its_new_curve(work, kit):
    master = kit.master("MM", serial="S-1")
    kit.paper(master, points=curve(0.004))
    calibration = work.meter(adjustment="New factor")
    for time in [*FLOWS] * 2:
        work.run({calibration: 0.004}, time)
    for time in [*FLOWS] * 2:
        work.run({calibration: 0.0}, time, stage="as-left")
    meter = kit.meter()
    kit.runs(meter, 5, masters=[total(master, 5)])
    assert "MM was adjusted or repaired between its calibration P-1" in kit.departures(meter)
    source = work.certify(calibration)
    assert f"a later certificate, {source.number}, whose curve" in kit.departures(meter)

    # The new curve is in force for the whole of its day, but the adjustment came later in it.
    assert take(kit, master, source).status_code == 201
    before, after = kit.meter(), kit.meter()
    first = MeterCalibration.objects.get(pk=calibration).readings.earliest("pk").bench_run.run
    kit.runs(before, 5, masters=[total(master, 5.02)], measured_at=first.measured_at.isoformat())
    kit.runs(after, 5, masters=[total(master, 5)])
    assert "was adjusted" in kit.departures(before)
    assert "was adjusted" not in kit.departures(after)


def test_a_master_is_told_from_its_namesake_and_from_a_second_master(work, kit, api):
    master, source = calibrated_master(work, kit)
    take(kit, master, source)
    received = {"received_on": str(timezone.localdate() - timedelta(days=9)), "condition": "Clean"}
    settings = received | {"job": kit.job, "output": "volume-total", "resolution_m3": 1e-4}
    own = Report.objects.get(pk=source.id).subject.meter_id
    itself = kit.create("meter-calibrations", meter=own, **settings)
    kit.runs(itself, 5, masters=[total(master, 5)])
    assert "same serial number as its reference, MM" in kit.departures(itself)

    namesake = kit.create("meters", customer=kit.customer, maker="Other", model="Y", serial="S-1")
    kit.plan([{"flow_m3_s": flow, "repeats": 2} for flow in (0.04, 0.05, 0.06)])
    other, second = kit.create("meter-calibrations", meter=namesake, **settings), kit.meter()
    for volume in (4, 4, 6, 6):
        run = {"time_s": 100, "temperature_c": 20, "masters": [total(master, volume)]}
        run["measured_at"] = (timezone.now() - timedelta(hours=20)).isoformat()
        values = {"start_m3": 0, "end_m3": volume}
        readings = [{"calibration": each, "values": values} for each in (other, second)]
        kit.create(
            "bench-runs", job=kit.job, planned_m3_s=volume / 100, weighing=run, readings=readings
        )
    assert "same serial number as its reference" not in kit.departures(other)
    assert "but another maker" in take(kit, master, kit.certify(other)).text

    # The second master has all its error from the first, so two in parallel are no better.
    beside = kit.master("M2", serial="S-KIT-1")
    assert take(kit, beside, kit.certify(second)).status_code == 201
    both = {"time_s": 100, "temperature_c": 20, "masters": [total(master, 5), total(beside, 5)]}
    run = kit.create("runs", installation=kit.installation, **both)
    rig = Instrument.objects.get(pk=master).installation.runs.get(pk=run).basis.rig
    assert len({each["calibrated_by"] for each in rig["masters"]}) == 1


def test_an_amended_curve_is_replaced_and_shows_no_drift(work, kit, api):
    calibration = work.meter()
    for time in [*FLOWS] * 2:
        work.run({calibration: 0.004}, time)
    body = work.body({calibration: 0.0041})
    body["weighing"]["measured_at"] = (timezone.now() - timedelta(days=3)).isoformat()
    late = work.client.post("/api/v1/bench-runs/", body).json()
    master, source = kit.master("MM", serial="S-1"), work.certify(calibration)
    take(kit, master, source)
    meter = kit.meter()
    kit.runs(meter, 5, masters=[total(master, 5)])
    assert api("supervisor").post(f"{source.path}amend/", WHY).status_code == 200
    assert "of the master meter MM is in doubt" in kit.departures(meter)

    # Without its last run, the amendment is of an earlier day than what it replaces.
    assert work.client.post(f"/api/v1/runs/{late['run']}/void/", WHY).status_code == 200
    amended = work.certify(calibration, changes="One run is void.")
    assert take(kit, master, amended).status_code == 201
    in_force = Instrument.objects.get(pk=master).certificate
    assert (in_force.number, earlier_certificates(in_force)) == (amended.number, [])


def test_a_tank_is_in_doubt_with_its_weights_or_its_expansion(tank_kit, rig):
    figures = {"cubic_expansion_per_k": 17e-6, "stated_drain_s": 30, "wetting_rel": 1e-4}
    tank = tank_kit.instrument("volumetric-tank", "VT", resolution_m3=2e-4, **figures)
    body = {
        "weighing_tank": rig.tanks.get().pk,
        "due_on": "2099-01-01",
        "temperature_c": 15,
        "measured_at": (timezone.now() - timedelta(days=3)).isoformat(),
        "rows": [RUN | {"reading_m3": reading} for reading in (5.399, 5.4, 5.401)],
    }
    tank_kit.client.post(f"/api/v1/instruments/{tank}/calibrate-by-weighing/", body)
    meter = tank_kit.meter()
    tank_kit.runs(meter, VOLUME_M3, tank_reading_m3=5.4)
    assert "of the reference VT has deviations" in tank_kit.departures(meter)
    for expansion, is_in_doubt in ((51e-6, True), (17e-6, False)):
        change = WHY | {"cubic_expansion_per_k": expansion}
        assert tank_kit.client.patch(f"/api/v1/instruments/{tank}/", change).status_code == 200
        assert ("VT is in doubt" in tank_kit.departures(meter)) == is_in_doubt
    find_the_weights_heavy(tank_kit, rig)
    assert "VT is in doubt" in tank_kit.departures(meter)


def test_iso_4185_is_claimed_only_for_the_flows_that_were_weighed(work):
    rig = {"installation": work.rig.pk}
    group = work.create("tanks", label="Masters", weighing="master", **rig)
    master = work.create("instruments", kind="volume-master", code="M", resolution_m3=1e-5, **rig)
    paper = {"number": "P", "issuer": "I", "calibrated_on": "2020-01-01", "due_on": "2099-01-01"}
    work.create("instrument-certificates", instrument=master, points=curve(0, (0.1, 0.2)), **paper)
    meter = work.meter()
    work.run({meter: 0.0}, 160)
    run = {"tank": group, "time_s": 40, "temperature_c": 20, "masters": [total(master, VOLUME_M3)]}
    work.run({meter: totals(0.0)}, weighing=run)
    said = wording.way(Report.objects.get(pk=work.certify(meter).id).snapshot).replace("\xa0", " ")
    assert "4185:1980, with flying start and stop. This method was used at 122.4 m³/h." in said
    assert "master meter, with flying start and stop. This method was used at 486 m³/h." in said
