"""Captured readings in runs: by the key, hands-free and through the API, with the usual slips."""

from datetime import timedelta

import pytest
from django.utils import timezone

from calibrations.capture.models import CapturedValue
from calibrations.meters.models import BenchRun
from calibrations.runs.models import Run
from tests.live.conftest import PULSES, sample
from tests.meters.conftest import FLOWS
from tests.support import words

TURBINE = {"output": "volume-pulses", "nominal_k_per_m3": 10_000}


@pytest.fixture
def turbine(work, bench, open_tab):
    """The bench of a job with one pulse meter, whose channel is chosen."""
    meter = work.meter(**TURBINE)
    tab = open_tab(f"/calibration-jobs/{work.job}/bench/")
    assert "Choose its channel" in tab.ask("look")["more"]
    tab.ask("connect", device=f"calibration-{meter}", channel="pulses")
    tab.meter = meter
    return tab


def take(tab, bench, name, mass):
    bench.show(mass)
    return tab.ask("take", input=name)


def test_the_key_takes_tare_and_gross_and_the_filling_between_gives_the_rest(
    bench, open_tab, pages
):
    tab = open_tab(f"/runs/new/{bench.rig.pk}/")
    tab.type(tare_kg_unit="t")
    take(tab, bench, "tare_kg", 3235.0)
    assert "has not changed" in take(tab, bench, "gross_kg", 3235.0)["message"]
    filling = bench.fill()
    take(tab, bench, "gross_kg", 8620.0)
    shown = [tab[name] for name in ("tare_kg", "gross_kg", "time_s", "temperature_c")]
    assert shown == ["3.235", "8620", "40", "20"]

    tab.type(gross_kg="8621")
    refusal = words(tab.submit())
    assert "Gross was captured as 8620 kg, and changed to 8621 kg" in refusal
    assert not Run.objects.exists()
    tab.type(capture_reason="A drop fell on the platform")
    tab.save()
    run = Run.objects.get()
    page = words(pages("auditor").get(run.get_absolute_url()))
    assert "Captured as 8620 kg. A drop fell on the platform" in page
    assert r"S S 3235.0\r\n" in page
    assert "serial number SN-scale" in page
    assert "A drop fell" in run.history.first().history_change_reason
    assert "has already been used" in tab.ask("use", filling=filling)["message"]


def test_a_later_correction_shows_beside_the_captured_value(bench, api, pages):
    operator = api("operator")
    run = operator.post(f"/api/v1/captures/{bench.fill()}/run/", {}).json()["id"]
    assert operator.patch(f"/api/v1/runs/{run}/", {"time_s": 41}).status_code == 400
    operator.patch(f"/api/v1/runs/{run}/", {"time_s": 41, "reason": "The gate stuck"})
    operator.patch(f"/api/v1/runs/{run}/", {"note": "Seen", "reason": "A note"})
    assert "Captured as 40 s. The gate stuck" in words(pages("auditor").get(f"/runs/{run}/"))


@pytest.mark.parametrize(
    ("tares", "said"),
    [
        ((3235.0, 3235.0), "more than one filling"),
        ((3300.0,), "you took is 3235 kg, but the reading in the filling is 3300 kg"),
    ],
)
def test_a_tare_that_was_taken_for_another_filling_is_refused(bench, open_tab, tares, said):
    tab = open_tab(f"/runs/new/{bench.rig.pk}/")
    take(tab, bench, "tare_kg", 3235.0)
    for tare in tares:
        bench.fill(tare=tare)
    take(tab, bench, "gross_kg", 8620.0)
    tab.type(time_s=40, temperature_c=20)
    assert said in words(tab.submit())
    assert not Run.objects.exists()


def test_readings_by_the_key_around_an_unfit_filling_need_a_reason(bench, open_tab):
    tab = open_tab(f"/runs/new/{bench.rig.pk}/")
    take(tab, bench, "tare_kg", 3235.0)
    bench.fill(problem="scale: The reading fell.")
    take(tab, bench, "gross_kg", 8620.0)
    tab.type(time_s=40, temperature_c=20)
    assert "has a fault. scale: The reading fell." in words(tab.submit())
    tab.type(capture_reason="A tool lay on the tank")
    tab.save()
    assert "fell. A tool lay" in Run.objects.get().history.first().history_change_reason


def test_a_meter_that_ran_between_the_key_and_the_filling_is_refused(work, bench, open_tab):
    meter = work.meter()
    total = {"name": "total", "quantity": "volume", "serial": "S-1"}
    live = total | {"sample": sample(100.0), "at_rest": True}
    bench.client.post("/api/v1/capture/live/", {"channels": [live]})
    tab = open_tab(f"/calibration-jobs/{work.job}/bench/")
    tab.ask("take", input=f"m{meter}-start_m3")
    take(tab, bench, "tare_kg", 3235.0)
    filling = bench.filling()
    filling["channels"].append(total | {"start": sample(100.05), "end": sample(105.45)})
    bench.send(filling)
    take(tab, bench, "gross_kg", 8620.0)
    assert "but the reading in the filling is" in words(tab.submit())
    assert not Run.objects.exists()


def test_a_filling_is_not_saved_again_after_a_run_that_was_partly_typed(bench, api, open_tab):
    tab = open_tab(f"/runs/new/{bench.rig.pk}/")
    take(tab, bench, "tare_kg", 3235.0)
    filling = bench.fill()
    tab.type(gross_kg=8620, time_s=40, temperature_c=20)
    tab.save()
    assert "typed with the same tare and gross" in tab.ask("look")["more"]
    assert api("operator").post(f"/api/v1/captures/{filling}/run/", {}).status_code == 409


def test_hands_free_waits_for_a_line_pressure_that_is_read_by_eye(bench, turbine):
    turbine.ask("use", filling=bench.fill())
    turbine.type(meter_gauge_pressure_pa="3 bar")
    turbine.save()
    turbine.ask("start")
    bench.fill()
    answer = turbine.ask("look")
    assert (answer.get("save"), answer["focus"]) == (None, "meter_gauge_pressure_pa")


def test_hands_free_saves_each_filling_at_the_point_of_its_flow(work, bench, turbine, pages):
    bench.fill()
    assert "Set the flow to 486 m³/h" in turbine.ask("start")["message"].replace("\xa0", " ")
    unfit = {
        "not within 10": {"time_s": 60.0},
        "The gate opened twice": {"problem": "The gate opened twice."},
        "serial number B-2": {"changes": {"scale": {"serial": "B-2"}}},
        "pulses: No answer": {"changes": {"pulses": {"end": None, "error": "No answer."}}},
        "did not go up": {"changes": {"pulses": {"end": sample(5.0)}}},
        "clock, which may be wrong": {"clock": "own"},
    }
    for said, fault in unfit.items():
        bench.fill(**fault)
        answer = turbine.ask("look")
        assert "save" not in answer
        assert said in answer["more"]
    # These come together, as after a restart of the server, and not in the order of the plan.
    for time_s in (80.0, 40.0, 40.0, 40.0, 160.0, 80.0, 160.0):
        bench.fill(time_s)
    answer = turbine.ask("look")
    while answer.get("save"):
        answer = turbine.save()
    assert (answer["ticket"], "every flow point has all its runs" in answer["message"]) == (
        "",
        True,
    )
    saved = [(each.run.time_s, each.planned_m3_s) for each in BenchRun.objects.all()]
    assert saved == [(time_s, FLOWS[time_s]) for time_s in (80, 40, 40, 160, 80, 160)]
    assert [run["error_rel"] for run in work.result(turbine.meter)["runs"]] == pytest.approx(
        [0] * 6, abs=5e-5
    )
    page = words(pages("supervisor").get(f"/meter-calibrations/{turbine.meter}/"))
    assert "6 of 6 runs have readings that came straight from the instruments" in page


def test_two_tabs_never_save_one_filling_twice(bench, turbine, open_tab):
    other = open_tab(turbine.path)
    turbine.ask("start")
    assert "is using hands-free" in other.ask("look")["more"]
    filling = bench.fill()
    assert turbine.ask("look")["save"]
    other.ask("use", filling=filling)
    assert turbine.save()["ticket"] == ""
    assert "already in Run" in words(other.submit())
    # A station that was started twice sends the filling again, under another id.
    first = bench.filling()
    twins = [bench.send(each).json()["capture"] for each in (first, first | {"id": "1" * 32})]
    other.open()
    turbine.ask("use", filling=twins[0])
    other.ask("use", filling=twins[1])
    turbine.save()
    assert "already in Run" in words(other.submit())
    assert Run.objects.count() == 2


def test_hands_free_ends_when_the_rig_or_the_job_is_put_to_other_use(
    work, bench, turbine, open_tab
):
    turbine.ask("start")
    copy = open_tab(turbine.path)
    assert copy.ask("resume", ticket=turbine["capture_ticket"])["ticket"]
    assert turbine.ask("look")["ticket"] == ""

    turbine.ask("start")
    typed = open_tab(f"/runs/new/{bench.rig.pk}/")
    typed.type(tare_kg=3235, gross_kg=8620, time_s=40, temperature_c=20)
    filling = bench.fill()
    typed.save()
    assert turbine.ask("look")["ticket"] == ""
    assert "typed with the same tare and gross" in turbine.ask("use", filling=filling)["message"]

    turbine.open()
    turbine.ask("start")
    work.meter(**TURBINE)
    assert "the meters, stage, direction or reference changed" in turbine.ask("look")["message"]
    assert "before M X" in turbine.ask("use", filling=bench.fill(ago=3600))["message"]


def test_a_late_filling_keeps_its_own_time_and_needs_a_person(bench, open_tab):
    tab = open_tab(f"/runs/new/{bench.rig.pk}/")
    tab.ask("start")
    filling = bench.fill(ago=3600)
    assert "save" not in tab.ask("look")
    assert "a while ago" in tab.ask("use", filling=filling)["message"]
    tab.type(measured_at=f"{timezone.localtime() - timedelta(days=1):%Y-%m-%dT%H:%M:%S}")
    assert "Enter that as the time of the run" in words(tab.submit())
    tab.type(measured_at="")
    assert tab.save()["ticket"]
    run = Run.objects.get()
    assert (run.created_at - run.measured_at).total_seconds() == pytest.approx(3600, abs=30)


def test_a_meter_that_is_read_by_eye_waits_for_the_operator(work, bench, turbine, pages):
    name = f"m{turbine.meter}-pulses"
    turbine.ask("connect", device=f"calibration-{turbine.meter}", channel="")
    turbine.ask("start")
    bench.fill()
    answer = turbine.ask("look")
    assert (answer.get("save"), answer["focus"]) == (None, name)
    turbine.type(**{name: PULSES})
    assert turbine.save()["ticket"]
    assert "Typed" in words(pages("auditor").get(Run.objects.get().get_absolute_url()))
    bench.fill(), bench.fill()
    assert "several fillings wait" in turbine.ask("look")["message"]


def test_a_channel_reads_one_meter_and_only_the_one_with_its_serial_number(work, bench, turbine):
    second = work.meter(**TURBINE)
    answer = turbine.ask("connect", device=f"calibration-{second}", channel="pulses")
    assert "already reads" in answer["message"]
    counters = [bench.channel(name, "count") for name in ("pulses", "second")]
    bench.client.post("/api/v1/capture/live/", {"channels": counters})
    assert "<option selected>second</option>" in turbine.ask("connect-in-order")["more"]

    def save(meters, **more):
        named = [{"calibration": each, "channel": "pulses"} for each in meters]
        body = {"job": work.job, "meters": named}
        return work.client.post(f"/api/v1/captures/{bench.fill(**more)}/run/", body)

    assert "cannot read both" in save([turbine.meter, second]).text
    assert "serial number S-1" in save([second], changes={"pulses": {"serial": "S-1"}}).text
    assert not Run.objects.exists()
    assert save([second], changes={"pulses": {"serial": "S-2"}}).status_code == 201
    assert BenchRun.objects.get().readings.get().values == {"pulses": PULSES}


def test_a_client_names_the_captures_of_a_run_that_it_posted(bench, api):
    operator, filling = api("operator"), bench.fill()
    weighed = {"tare_kg": 3235, "gross_kg": 8620, "time_s": 40.5, "temperature_c": 20}
    runs = [
        operator.post("/api/v1/runs/", {"installation": bench.rig.pk, **weighed}).json()["id"]
        for _ in range(2)
    ]

    def attach(run, **more):
        values = [
            {"model": "runs.run", "key": run, "field": name, "captures": [filling]}
            for name in weighed
        ]
        return operator.post("/api/v1/captured-values/attach/", {"values": values, **more})

    assert "captured as 40" in attach(runs[0]).text
    assert attach(runs[0], reason="The timer was late").status_code == 201
    assert attach(runs[1], reason="Again").status_code == 409
    listed = operator.get(f"/api/v1/captured-values/?model=runs.run&key={runs[0]}").json()
    assert {each["field"]: each["reason"] for each in listed["results"] if each["reason"]} == {
        "time_s": "The timer was late"
    }
    assert CapturedValue.objects.count() == 4


def test_a_damaged_list_of_captures_saves_nothing(bench, open_tab):
    tab = open_tab(f"/runs/new/{bench.rig.pk}/")
    tab.ask("use", filling=bench.fill())
    for text in ("{", "[1]", '{"a": 1}', '[{"input": "tare_kg", "captures": [999]}]'):
        tab.type(captured=text)
        assert "is damaged" in words(tab.submit())
    assert not Run.objects.exists()
