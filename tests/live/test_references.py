"""Master meters and volumetric tanks are captured as a scale is."""

import pytest

from calibrations.runs.models import Run
from tests.live.conftest import sample
from tests.support import words

PAPER = {"number": "1", "issuer": "Test", "calibrated_on": "2020-01-01", "due_on": "2099-01-01"}


def reference(work, weighing, **more):
    return work.create("tanks", installation=work.rig.pk, label=weighing, weighing=weighing, **more)


def certified(work, tank, code, readings, expanded, **own):
    """Return the id of a faultless master meter or volumetric tank."""
    known = {"installation": work.rig.pk, "tank": tank, "code": code, "serial": f"SN-{code}"}
    made = work.create("instruments", resolution_m3=1e-4, **known, **own)
    points = [{"reading": each, "error": 0, "expanded": expanded, "k": 2} for each in readings]
    work.create("instrument-certificates", instrument=made, points=points, **PAPER)
    return made


def total(code, first, last):
    known = {"name": code, "quantity": "volume", "instrument": code, "serial": f"SN-{code}"}
    return known | {"start": sample(first), "end": sample(last)}


def fill(bench, *totals):
    filling = bench.filling()
    filling["channels"] += totals
    return bench.send(filling).json()["capture"]


def test_hands_free_reads_the_masters_that_were_open(work, bench, open_tab, pages):
    group = reference(work, "master")
    first, _second = (
        certified(work, group, code, (0.01, 0.1, 0.2), 1e-3, kind="volume-master")
        for code in ("A", "B")
    )
    meter = work.meter()
    known = ("name", "quantity", "instrument", "serial")
    totals = [total("A", 100.0, 105.4), total("B", 7.0, 7.0), total("meter", 20.0, 25.454)]
    totals[2] |= {"instrument": None, "serial": "S-1"}
    live = [{key: each[key] for key in known} for each in totals]
    bench.client.post("/api/v1/capture/live/", {"channels": live})
    tab = open_tab(f"/calibration-jobs/{work.job}/bench/")
    tab.type(tank=group)
    refused = tab.ask("connect", device=f"calibration-{meter}", channel="A")
    assert "reads something else" in refused["message"]
    tab.ask("start")
    fill(bench, totals[0] | {"serial": "SN-B"}, *totals[1:])
    assert "serial number SN-B" in tab.ask("look")["more"]
    fill(bench, *totals)
    assert tab.ask("look")["save"]
    assert tab.save()["ticket"]
    run = Run.objects.get()
    assert (run.masters, run.tare_kg) == (
        [{"master": first, "start_m3": 100, "end_m3": 105.4}],
        None,
    )
    assert work.result(meter)["runs"][0]["error_rel"] == pytest.approx(0.01, abs=1e-6)
    page = words(pages("auditor").get(run.get_absolute_url()))
    assert "Master A, total at the end 105.4 m³ Captured" in page

    body = {"job": work.job, "tank": group}
    assert (
        work.client.post(f"/api/v1/captures/{fill(bench, *totals)}/run/", body).status_code == 201
    )
    assert Run.objects.latest("pk").masters == run.masters


def test_a_volumetric_tank_with_a_level_gauge(work, bench, open_tab):
    tank = reference(work, "volumetric", hand_timing_s=0.01)
    own = {"cubic_expansion_per_k": 5e-5, "stated_drain_s": 30, "wetting_rel": 1e-4}
    certified(work, tank, "V", (5.3, 5.5), 1e-3, kind="volumetric-tank", **own)
    tab = open_tab(f"/runs/new/{work.rig.pk}/")
    tab.type(tank=tank)
    tab.ask("use", filling=fill(bench, total("V", 0.0, 5.4012)))
    assert (tab["tank_reading_m3"], tab["tare_kg"]) == ("5401.2", "")
    tab.save()
    assert Run.objects.get().tank_reading_m3 == 5.4012


def test_a_filling_that_went_into_two_tanks_needs_a_person(work, bench, open_tab):
    first = work.rig.tanks.get()
    tank = reference(work, "diverter", min_mass_kg=100, capacity_kg=1000, min_fill_time_s=30)
    own = {"installation": work.rig.pk, "tank": tank, "serial": "SN-W9", "resolution_kg": 0.1}
    work.create("instruments", kind="scale", code="W9", **own)
    tab = open_tab(f"/runs/new/{work.rig.pk}/")
    tab.type(tank=first.pk)
    tab.ask("start")
    fill(bench, total("W9", 50.0, 250.0) | {"quantity": "mass"})
    answer = tab.ask("look")
    assert (answer.get("save"), "More than one tank" in answer["more"]) == (None, True)
