"""Following a filling, through an operator's slips and an instrument's faults."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.instruments.bench import OPENS, TARE, Bench, clip, during, errors, numbers

EVER = math.inf
BOTH_WAYS = pytest.mark.parametrize("without", [(), ("gate",)], ids=["gate", "scale"])


def latched(bench):
    """A timer that shows nothing new until the diversion is over."""
    return lambda t, value: value if t > bench.closes + 0.5 else 71.5


@BOTH_WAYS
def test_a_filling_gives_the_hardware_s_numbers(without):
    bench = Bench(without=without)
    [filling] = bench.run()
    assert (numbers(filling), filling["problem"]) == (bench.expected(), "")
    assert filling["followed"] == ("scale" if without else "gate")
    assert filling["started_at"] == pytest.approx(OPENS, abs=0.6)
    assert filling["ended_at"] == pytest.approx(bench.closes, abs=0.6)
    assert bench.states[:3] == ["waiting", "ready", "filling"]
    assert bench.states[-1] == "ready"
    assert {len(each["during"]) for each in filling["channels"]} == {10}


@BOTH_WAYS
@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("scale", during(20, 22, "time-out")),
        ("scale", during(25, 33, "no connection")),
        ("scale", during(44, 44.2, lambda value: value + 400)),
        ("scale", during(20, 20.2, lambda value: value + 4000)),
        ("scale", during(20, 21, "unit")),
        ("timer", during(30, 52, "no connection")),
        ("timer", lambda t, value: "no result" if OPENS < t < 41 else 60.0),
        ("timer", during(5, OPENS, 0.0)),
        ("timer", during(43, EVER, 0.0)),
        ("pulses", during(40.1, 53, "disconnected")),
        ("pulses", during(20, 20.2, 999_999)),
        ("thermometer", during(15, 25, "time-out")),
        ("thermometer", during(20, 20.2, 70.0)),
        ("gate", during(5, 50, "no connection")),
        ("gate", during(20, 50, "no connection")),
    ],
)
def test_a_harmless_fault_loses_nothing(without, name, change):
    bench = Bench(without=without)
    bench.changes[name] = change
    [filling] = bench.run()
    assert (numbers(filling), filling["problem"]) == (bench.expected(), "")


def restarted(first, last, value_then):
    return lambda t, value: "time-out" if first <= t < last else value - value_then * (t >= last)


@BOTH_WAYS
@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("scale", during(39, 41, "overload"), "It says overload"),
        ("scale", during(41, EVER, lambda value: value - 300), "The reading fell"),
        ("scale", during(20, EVER, lambda value: value - 500), "The reading fell"),
        ("scale", restarted(11, 19, 250), "switched off"),
        ("scale", during(20, EVER, {"serial": "S2"}), "Another instrument"),
        ("scale", lambda t, _: {"kind": "net" if t > 20 else "gross"}, "gross and net"),
        ("scale", during(30, EVER, {"value": 940.0, "stable": True}), "still for the last 10 s"),
        ("timer", during(30, EVER, 40.0), "stood still for the last"),
        ("timer", during(0, EVER, 71.5), "did not change"),
        ("timer", during(OPENS, EVER, lambda value: value + 71.5), "remove `resets`"),
        ("timer", restarted(11, 19, 10), "switched off"),
        ("timer", restarted(9.5, 43, 40), "switched off"),
        ("timer", restarted(5.4, 13.5, 3.2), "switched off"),
        ("timer", during(30, EVER, "no connection"), "It says no connection"),
        ("timer", during(40.5, EVER, 0.0), "shows zero"),
        ("pulses", during(OPENS, EVER, lambda value: value - 5000), "set `resets = true`"),
        ("pulses", during(0, EVER, lambda value: value % 20_000), "ran backwards"),
        ("pulses", lambda t, _: math.floor(t), "not standing still"),
        ("current", during(15, 25, "time-out"), "no value for 10 s"),
        ("current", during(15, 16, "overload"), "It says overload"),
        ("thermometer", during(0, EVER, "stale"), "It says stale"),
    ],
)
def test_a_harmful_fault_takes_away_only_that_channel_s_number(without, name, change, said):
    bench = Bench(without=without)
    bench.changes[name] = change
    [filling] = bench.run(after_s=70)
    assert said in errors(filling)[name]
    assert bool(filling["problem"]) == (name == "scale")
    if name != "scale":
        assert numbers(filling) == {k: v for k, v in bench.expected().items() if k != name}


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("gate", during(25, 25.5, 0.0), "The gate opened again"),
        ("scale", during(5, OPENS, lambda value: {"stable": False}), "not at rest before"),
        ("scale", during(0, 20, "no connection"), "no value just before"),
        ("scale", during(0, EVER, {"value": TARE, "stable": True}), "rose by only 0 kg"),
        ("scale", during(41, EVER, {"value": TARE, "stable": True}), "may have been drained"),
    ],
)
def test_an_unfit_filling_is_reported_with_its_cause(name, change, said):
    bench = Bench()
    bench.changes[name] = change
    [filling] = bench.run()
    assert said in filling["problem"]


@BOTH_WAYS
@pytest.mark.parametrize(("digit", "late_kg", "decay_s"), [(0.01, 3, 5), (0.1, 5, 6), (0.1, 2, 8)])
def test_the_gross_waits_for_drips_that_the_scale_calls_stable(without, digit, late_kg, decay_s):
    bench = Bench(without=without)

    def dripping(t, _):
        late = late_kg * -math.expm1(-max(0, t - bench.closes) / decay_s)
        mass = TARE + (bench.net - late_kg) * clip(t - OPENS, 30) / 30 + late
        return {"value": round(mass / digit) * digit, "digit": digit, "stable": not 11 < t < 41}

    bench.changes["scale"] = dripping
    [filling] = bench.run(after_s=45)
    assert numbers(filling)["scale"] == pytest.approx(bench.expected()["scale"], abs=1.01 * digit)


@pytest.mark.parametrize("drains", [(0, OPENS), (OPENS, EVER)], ids=["before", "from then on"])
def test_a_tank_that_drains_slowly_is_not_at_rest(drains):
    bench, (first, last) = Bench(), drains
    bench.changes["scale"] = lambda t, value: {
        "value": round(value - 0.4 * clip(t - first, last - first), 1),
        "digit": 0.1,
        "stable": not 11 < t < 42,
    }
    assert [each for each in bench.run() if not each["problem"]] == []


def test_a_last_digit_that_is_restless_is_at_rest():
    for seed in range(10):
        bench, noise = Bench(without=["current", "thermometer"]), random.Random(seed)
        bench.changes["scale"] = lambda t, value, noise=noise: value + noise.randint(-2, 2) / 100
        [filling] = bench.run(after_s=8)
        assert numbers(filling)["scale"] == pytest.approx(bench.expected()["scale"], abs=0.06)


@pytest.mark.parametrize("resets", [True, False])
def test_a_timer_that_counted_much_less_than_the_gate_was_open_is_refused(resets):
    bench = Bench(timer={"instrument": "T", "resets": resets})
    bench.changes["timer"] = lambda t, _: 48.0 if t < 40.5 else 12.0 if resets else 60.0
    [filling] = bench.run()
    assert "counted 12 s, but the gate was open for about 30 s" in errors(filling)["timer"]


def test_weights_a_foot_or_a_drain_are_no_filling():
    still = {name: during(0, EVER, 0.0) for name in ("timer", "pulses", "gate")}
    foot = during(0, EVER, {"value": TARE, "stable": True})
    for without, scale in [
        ((), lambda t, value: value),
        (["gate"], lambda t, value: TARE + 80 if 5 < t < 6 else foot(t, value)),
        (["gate"], lambda t, _: {"value": 1500 - clip(200 * (t - 5), 1360) + 10 * (t > 13)}),
    ]:
        bench = Bench(without=without)
        bench.changes = still | {"scale": scale}
        assert bench.run(after_s=40) == []


@pytest.mark.parametrize("net", [4.0, 6.0, 9.0, 12.0, 15.0, 18.0, 25.0, 60.0])
@pytest.mark.parametrize("timer", ["running", "latched"])
def test_a_slow_filling_that_passes_for_rest_gives_no_short_mass(net, timer):
    bench = Bench(without=["gate", "current", "thermometer"], filling_s=300, net=net, step_s=0.5)
    if timer == "latched":
        bench.changes["timer"] = latched(bench)
    found = [numbers(each) for each in bench.run() if not each["problem"]]
    masses = [each["scale"][1] - each["scale"][0] for each in found if "timer" in each]
    assert masses in ([], [pytest.approx(net, abs=0.021)])
    assert masses or (timer == "latched" and net < 25)


@BOTH_WAYS
def test_a_total_that_is_seldom_renewed_is_awaited_but_never_read_on_the_fly(without):
    for offset in range(5):
        bench = Bench(without=without, flying={"quantity": "count"})

        def renewed(t, offset=offset):
            return (t + offset) // 5 * 5 - offset

        # The second meter has no gate: it counts until the pump is stopped.
        bench.changes["pulses"] = lambda t, _, bench=bench: bench.truth("pulses", renewed(t))
        bench.changes["flying"] = lambda t, _: 1000 * min(renewed(t) + 5, 55)
        [filling] = bench.run(after_s=30)
        assert numbers(filling) == bench.expected()
        assert "not standing still" in errors(filling)["flying"]


@pytest.mark.parametrize("outage", [(4, 27.6, 695), (16, 43.2, 978)])
def test_a_restarted_scale_that_shows_its_last_value_by_chance_gives_no_short_mass(outage):
    bench = Bench(without=["gate"])
    bench.changes = {"timer": latched(bench), "scale": restarted(*outage)}
    [filling] = bench.run()
    assert "switched off" in filling["problem"]


def test_a_pause_does_not_pair_half_of_the_mass_with_all_of_the_time():
    bench = Bench(without=["gate"])

    def paused(t, value):
        return {"value": TARE + 40 * (clip(t - 10, 10) + clip(t - 30, 10)), "stable": None}

    bench.changes = {"timer": latched(bench), "scale": paused}
    first, second = bench.run()
    assert "did not change" in errors(first)["timer"]
    assert "two parts" in second["problem"]


def test_the_tank_that_rose_is_followed_while_another_is_drained():
    bench = Bench(other={"quantity": "mass", "unit": "kg", "instrument": "W2"})
    bench.changes["other"] = lambda t, _: 9000 - 100 * t
    [filling] = bench.run()
    assert (numbers(filling), filling["problem"]) == (bench.expected(), "")


def test_a_rig_without_a_scale_is_followed_by_its_gate():
    bench = Bench(without=["scale"])
    [filling] = bench.run()
    assert numbers(filling) == {k: v for k, v in bench.expected().items() if k != "scale"}


def test_a_record_has_all_its_samples_and_needs_no_rest_before():
    bench = Bench()
    bench.follower.recorded = {"scale"}
    bench.changes["scale"] = during(0, OPENS, {"stable": False})
    [filling] = bench.run()
    scale, timer, *_ = filling["channels"]
    assert (filling["problem"], len(timer["during"])) == ("", 10)
    assert len(scale["during"]) == scale["count"] == pytest.approx(150, abs=1)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (during(20, EVER, lambda value: value - 500), "The reading fell"),
        (during(38, 41, "overload"), "It says overload"),
        (during(33, EVER, {"value": 1058.0, "stable": True}), "stood still"),
        (restarted(11, 19, 250), "switched off"),
    ],
)
def test_a_record_is_excused_no_other_fault_of_the_scale(change, said):
    bench = Bench(without=["current", "thermometer"])
    bench.follower.recorded, bench.changes["scale"] = {"scale"}, change
    [filling] = bench.run()
    assert said in filling["problem"]


@settings(max_examples=40)
@given(
    without=st.sampled_from([(), ("gate",)]),
    is_latched=st.booleans(),
    outages=st.dictionaries(
        st.sampled_from(["scale", "timer", "pulses", "gate"]),
        st.tuples(st.integers(0, 90), st.integers(1, 80), st.booleans()),
        min_size=1,
    ),
)
def test_no_outage_or_restart_gives_a_wrong_number(without, is_latched, outages):
    bench = Bench(without=(*without, "current", "thermometer"), step_s=0.4)
    for name, (first, length, restarts) in outages.items():
        first, last = first / 2, (first + length) / 2
        # An instrument needs some seconds to start, and then counts from zero.
        restarts = restarts and name != "gate" and first > OPENS and last - first > 4.5
        bench.changes[name] = restarted(first, last, bench.truth(name, last - 1) * restarts)
    if is_latched and "timer" not in outages:
        bench.changes["timer"] = latched(bench)
    fillings = [each for each in bench.run(after_s=110) if not each["problem"]]
    assert len(fillings) <= 1
    for filling in fillings:
        assert numbers(filling).items() <= bench.expected().items()
