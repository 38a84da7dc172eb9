"""Scale calibrations, check standards, stability tests and dynamic records, all captured."""

import time

import pytest

from calibrations.control.models import Observation
from calibrations.runs.models import Run
from installations.models import Check
from tests.live.conftest import sample
from tests.meters.conftest import VOLUME_M3
from tests.support import words


def series(values):
    start = time.time()
    return {"during": [sample(value, start + 0.1 * n) for n, value in enumerate(values)]}


def check_tab(open_tab, bench, kind):
    return open_tab(f"/installations/{bench.rig.pk}/checks/new/{kind}/")


def test_a_scale_calibration_takes_a_reading_for_each_listed_load(bench, open_tab, pages):
    tab = check_tab(open_tab, bench, "weighing-device")
    loads = [0, 5000, 10_000, 10_000, 5000, 0]
    tab.fields["cycles-load_kg"] = ["0", "", *map(str, loads[1:])]
    expected = []
    tab.ask("start")
    for load in loads:
        rest = tab.ask("look")["rest"]
        expected.append(rest["expected"])
        bench.show(1100.0 + load * 1.0002)
        tab.ask("take", input=rest["input"], row=rest["row"])
    assert expected == [None, None, 11_101, 11_102, 6102, 1101]
    assert tab.ask("look")["ticket"] == ""
    tab.fields["cycles-reading_kg"][3] = "11103"
    assert "row 4 was captured as 11 102 kg" in words(tab.submit()).replace("\u202f", " ")
    tab.type(capture_reason="It crept")
    tab.save()
    check = Check.objects.latest("pk")
    assert [row["reading_kg"] for row in check.rows] == [1100, 6101, 11_103, 11_102, 6101, 1100]
    page = words(pages("auditor").get(check.get_absolute_url()))
    assert "Reading, row 3" in page
    assert page.count("It crept") == 1


def test_a_check_weight_is_the_difference_of_two_readings(bench, api, open_tab):
    weight = {"installation": bench.rig.pk, "name": "5 t", "nominal_kg": 5000}
    standard = api("operator").post("/api/v1/check-standards/", weight).json()["id"]
    tab = open_tab(f"/control/{standard}/observe/")
    tab.ask("start")
    bench.show(1100.1)
    tab.ask("take", input="reading_kg")
    assert tab.ask("look")["rest"]["expected"] == 6100.1
    bench.show(6100.4)
    assert tab.ask("take", input="reading_kg")["save"]
    assert tab.save()["ticket"] == ""
    assert Observation.objects.get().reading_kg == 5000.3


def test_a_check_meter_is_read_in_the_filling_of_its_run(bench, api, open_tab):
    operator = api("operator")
    meter = {"installation": bench.rig.pk, "name": "Magmeter", "kind": "meter"}
    standard = operator.post("/api/v1/check-standards/", meter).json()["id"]
    total = {"quantity": "volume", "start": sample(100.0), "end": sample(105.4)}
    fillings = [bench.fill(changes={"signal": total}) for _ in range(2)]
    runs = [operator.post(f"/api/v1/captures/{each}/run/", {}).json()["id"] for each in fillings]
    channels = [bench.channel("signal", "volume", sample=sample(105.4))]
    bench.client.post("/api/v1/capture/live/", {"channels": channels})
    tab = open_tab(f"/control/{standard}/observe/")
    tab.ask("connect", device=f"standard-{standard}", channel="signal")
    tab.ask("use", filling=fillings[0])
    assert tab["run"] == str(runs[0])
    tab.type(run=runs[1])
    assert "not from the filling of this run" in words(tab.submit())
    tab.type(run=runs[0])
    tab.save()
    assert Observation.objects.get().volume_m3 == pytest.approx(5.4, rel=1e-14)


def test_stability_tests_get_a_series_or_a_flow_from_each_filling(bench, open_tab, pages):
    within = check_tab(open_tab, bench, "stability-within")
    between = check_tab(open_tab, bench, "stability-between")
    record = within.ask("connect", device=f"signal-{bench.rig.pk}", channel="signal")["record"]
    pages("operator").get(f"/installations/{bench.rig.pk}/live/", {"record": record})
    assert bench.show()["record"] == ["signal"]
    signal, times = [1350.0 + n % 3 for n in range(60)], (40.0, 40.02, 39.99, 40.01, 39.98)
    fillings = [bench.fill(each, changes={"signal": series(signal)}) for each in times[:2]]
    for filling in fillings:
        within.ask("use", filling=filling)
    assert "was not recorded" in within.ask("use", filling=bench.fill())["message"]
    cut_off = bench.fill(changes={"signal": series(signal) | {"error": "An overload."}})
    assert "An overload" in within.ask("use", filling=cut_off)["message"]
    within.save()
    made = Check.objects.latest("pk").input["series"]
    assert [each["signal"] for each in made] == [signal] * 2
    for each in times:
        between.ask("use", filling=bench.fill(each))
    between.save()
    (made,) = Check.objects.latest("pk").input["series"]
    assert made["flows"] == pytest.approx([VOLUME_M3 / each for each in times], rel=1e-5)


def test_a_dynamic_record_has_the_time_of_the_timer_and_not_of_the_computer(bench, open_tab):
    tab = open_tab(f"/runs/new/{bench.rig.pk}/record/")
    assert tab.ask("start")["record"] == ["scale", "timer"]
    # By the computer's clock the samples are 0.1 s apart, and by the timer 1 s.
    seconds = [0, 0, *range(1, 41), 40, 40]
    masses = series([3235.0 + 134.625 * each for each in seconds])
    ticks = [one | {"value": float(s)} for one, s in zip(masses["during"], seconds, strict=True)]
    bench.fill(changes={"scale": masses, "timer": {"during": ticks}})
    assert tab.ask("look")["save"]
    assert tab.save()["ticket"]
    run = Run.objects.get()
    assert (run.gross_kg - run.tare_kg) / run.time_s == pytest.approx(5385 / 40, rel=1e-9)
    assert run.record["start_s"] > 5
