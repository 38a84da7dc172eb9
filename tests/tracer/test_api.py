import base64

import numpy as np
import pytest

from calibrations.tracer import services, tasks
from calibrations.tracer.models import Injection, Measurement, Outcome
from flowlab.accounts.models import User
from flowlab.history import services as history
from flowlab.jobs.runner import drain
from tests.support import shared
from tests.tracer.signals import TIME, csv, down, up

BOTH = {"text": csv(upstream=up(), downstream=down())}
ONE = {"text": csv(signal=up())}


def near(value):
    return pytest.approx(value, abs=0.01)


def test_every_way_of_giving_an_injection(lab):
    late = np.arange(0, 120, 0.7)
    rows = [{"time_s": t, "signal": y} for t, y in zip(TIME, up() + down(), strict=True)]
    lab.inject(records=BOTH)
    lab.inject(one_channel={"rows": rows})
    lab.inject(
        upstream={"text": csv(signal=2 * up())},
        downstream={"text": csv(late, signal=down(late + 22))},
        clock_offset_s=25,
        downstream_delay_s=3,
    )
    lab.inject(transit_time_s=42.5)
    assert lab.client.get(f"/api/v1/tracer-measurements/{lab.id}/").json()["status"] == "pending"
    result = lab.result()
    assert [each["transit_time_s"] for each in result["injections"]] == [near(42.5)] * 4
    assert result["volume_flow_m3_s"] == pytest.approx(2, rel=1e-4)


def test_several_detectors_in_one_file(lab):
    text = csv(upstream=up(), upstream_2=up(TIME - 1), downstream=down(), downstream_2=down())
    pairs = lab.result(lab.inject(records={"text": text}))["transit"]["pairs"]
    assert [pair["centroid_s"] for pair in pairs] == [near(42.5), near(41.5)]


def test_two_detectors_in_one_file_may_be_read_at_different_times(lab):
    lines = [f"{t},{up(t):.4f},\n{t + 0.5},,{down(t + 0.5):.4f}" for t in TIME]
    text = "\n".join(["Time (s),Upstream,Downstream", *lines])
    assert lab.result(lab.inject(records={"text": text}))["transit_time_s"] == near(42.5)


@pytest.mark.parametrize("key", ["records", "one_channel"])
def test_a_record_of_several_injections_is_cut_apart(lab, key):
    time = np.arange(450.0)
    first = sum(up(time - start) for start in (0, 150, 290))
    second = sum(down(time - start) for start in (0, 151, 292))
    columns = (
        {"upstream": first, "downstream": second}
        if key == "records"
        else {"signal": first + second}
    )
    answer = lab.post(
        "injections/series", measurement=lab.id, **{key: {"text": csv(time, **columns)}}
    )
    assert [each["number"] for each in answer.json()] == [1, 2, 3]
    times = [each["transit_time_s"] for each in lab.result()["injections"]]
    assert times == [near(42.5), near(43.5), near(44.5)]


def test_a_series_that_lacks_a_pulse_is_refused(lab):
    time = np.arange(300.0)
    text = csv(time, upstream=up(time) + up(time - 150), downstream=down(time - 150))
    answer = lab.post("injections/series", measurement=lab.id, records={"text": text})
    assert "upstream: 2, downstream: 1" in answer.text
    assert not Injection.objects.exists()


def test_the_field_loggers(lab):
    def table(side):
        data = shared(f"samples/field/tracer-{side}.csv").read_bytes()
        return {"file": {"name": f"{side}.csv", "base64": base64.b64encode(data).decode()}}

    transit = lab.result(lab.inject(upstream=table("upstream"), downstream=table("downstream")))[
        "transit"
    ]
    assert transit["peak_s"] == 112


def test_clocks_that_start_apart_are_brought_together(lab):
    def table(start, signal):
        lines = [
            f"2026-03-14 10:{t // 60:02}:{t % 60:02},{signal(t):.4f}" for t in range(start, 150)
        ]
        return {"text": "\n".join(["Time,Signal", *lines])}

    injection = lab.inject(upstream=table(5, up), downstream=table(25, down))
    assert lab.result(injection)["transit_time_s"] == near(42.5)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({}, "either a transit time or detector records"),
        ({"transit_time_s": 4, "records": BOTH}, "either a transit time or detector records"),
        ({"transit_time_s": -4}, "above 0"),
        ({"upstream": ONE}, "upstream and downstream"),
        ({"upstream": ONE, "downstream": ONE}, "no common clock"),
        ({"records": {"text": BOTH["text"] + "\n3.0,40,40"}}, "Row 152"),
        ({"records": {"text": BOTH["text"] + "\n150,x,40"}}, "Row 152"),
        ({"records": {"text": "Time (s),Upstream,Downstream\n1,2,3"}}, "has 1 reading."),
        ({"records": BOTH, "detectors": [{}]}, "each of the 2 detectors"),
        ({"records": BOTH, "detectors": [{"signal": [1]}, {}]}, "Only these can be changed"),
        ({"records": BOTH, "detectors": [{"window_s": "all"}, {}]}, "window_s"),
    ],
)
def test_a_bad_injection_is_refused_whole(lab, body, words):
    answer = lab.post("injections", measurement=lab.id, **body)
    assert (answer.status_code, words in answer.text) == (400, True), answer.text
    assert not Injection.objects.exists()


@pytest.mark.parametrize(
    ("path", "body", "field"),
    [
        ("sections", {"diameters_m": [2]}, "length_m"),
        ("sections", {"diameters_m": [2.025, 2025], "length_m": 100}, "diameters_m"),
        ("sections", {"volume_m3": 3, "checklist": {"tight": "yes"}}, "checklist"),
        ("measurements", {"isotope": "Na-24", "half_life_s": 3}, "half_life_s"),
        ("measurements", {"part_height_rel": 50}, "part_height_rel"),
        ("measurements", {"temperature_c": 293}, "temperature_c"),
    ],
)
def test_a_fault_is_given_under_its_field(lab, path, body, field):
    needed = {"name": "A"} if path == "sections" else {"title": "A", "section": lab.section}
    assert list(lab.post(path, **needed | body).json()) == [field]


def test_a_window_is_moved_and_the_history_keeps_it(lab):
    text = csv(upstream=up(), downstream=down() + down(TIME - 48))
    injection = lab.inject(records={"text": text})
    assert (lab.result()["n"], lab.result(injection)["used"]) == (0, False)
    lab.patch(f"injections/{injection}", detectors=[{}, {"window_s": [50, 96]}])
    assert lab.result(injection)["transit_time_s"] == near(42.5)
    change = lab.client.get(f"/api/v1/tracer-injections/{injection}/history/").json()[0]
    assert change["changes"] == [{"field": "detectors.2.window_s", "old": None, "new": [50, 96]}]
    lab.patch(f"injections/{injection}", detectors=[{}, {"window_s": None}])
    assert lab.result()["n"] == 0


def test_every_change_is_computed_again(lab):
    lab.inject(transit_time_s=42.5)
    wrong = lab.inject(transit_time_s=85)
    assert lab.result()["volume_flow_m3_s"] == 1.5
    lab.post(f"injections/{wrong}/void", reason="The pump tripped")
    assert lab.result()["volume_flow_m3_s"] == 2
    lab.patch(f"sections/{lab.section}", volume_m3=170)
    assert lab.result()["volume_flow_m3_s"] == 4
    lab.patch(f"measurements/{lab.id}", meter_flow_m3_s=5, checklist={"rapid": False})
    assert (lab.result()["meter"]["error_rel"], lab.result()["conclusion"]) == (
        0.25,
        "does-not-conform",
    )
    assert Outcome.objects.count() == 4
    assert lab.post(f"sections/{lab.section}/void", reason="Test").status_code == 400
    lab.post(f"measurements/{lab.id}/void", reason="Test")
    assert lab.post("injections", measurement=lab.id, transit_time_s=1).status_code == 409


def test_a_result_that_a_change_overtook_is_not_kept(lab, monkeypatch):
    injection, calculate = lab.inject(transit_time_s=85), tasks.evaluate

    def overtaken(*arguments):
        monkeypatch.undo()
        lab.patch(f"injections/{injection}", transit_time_s=42.5)
        return calculate(*arguments)

    monkeypatch.setattr(tasks, "evaluate", overtaken)
    tasks.compute_measurement(None, lab.id)
    assert Measurement.objects.get().status == "pending"
    drain()
    tasks.compute_measurement(None, lab.id)
    assert [outcome.volume_flow_m3_s for outcome in Outcome.objects.all()] == [2]


def test_a_restored_injection_counts_again(lab):
    lab.inject(transit_time_s=40)
    second = Injection.objects.get(pk=lab.inject(transit_time_s=50))
    services.void(second, second.created_by, "Typed twice")
    drain()
    assert Measurement.objects.get().result["n"] == 1
    supervisor = User.objects.get(username="supervisor")
    history.restore(Injection.objects.get(pk=second.pk), supervisor, "It was right")
    drain()
    assert Measurement.objects.get().result["n"] == 2
