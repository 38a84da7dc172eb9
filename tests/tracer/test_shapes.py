"""Pulses that are spoilt in ways that noise hides, and sound ones that it makes look spoilt."""

import numpy as np
import pytest
from scipy.signal import lfilter

from benchmarks.tracer import FAMILIES, errors
from benchmarks.tracer_faults import SOUND, SPOILT, left_out, named
from flowlab.calc import calculate
from tests.support import verdicts
from tests.tracer.signals import bell, down, given, up


def counted(seed, upstream=up, downstream=down):
    random = np.random.default_rng(seed)
    return given(
        lambda t: random.poisson(upstream(t) + 40), lambda t: random.poisson(downstream(t) + 40)
    )


def remarks(case):
    findings = calculate("tracer-transit", case)["findings"]
    return " ".join(each["message"] for each in findings if each["key"].startswith("pulses-"))


@pytest.mark.parametrize("seed", range(5))
def test_a_second_pulse_without_a_valley_is_named_with_its_effect(seed):
    """It has 0.6/1.6 of the area and comes 11 s late: 4.1 s of the 46.6 s that are found."""
    said = remarks(counted(seed, downstream=lambda t: down(t) + 0.6 * down(t - 11)))
    assert "downstream record looks like two overlapping pulses" in said
    assert float(said.split("centroid by ")[1].split()[0]) == pytest.approx(8.8, abs=3)


def test_a_second_pulse_that_both_sections_see_does_not_move_the_time():
    def twice(t):
        return down(t) + 0.6 * down(t - 11)

    case = given(lambda t: twice(t + 42), twice)
    assert calculate("tracer-transit", case)["centroid_s"] == pytest.approx(42, abs=0.01)
    assert "moves the centroid" not in remarks(case)


def test_a_slow_tail_is_named():
    assert errors(FAMILIES["slow second tail"], range(20))[1].sum() >= 18


@pytest.mark.parametrize(("family", "least"), [*zip(SPOILT, (19, 10, 10, 20, 18), strict=True)])
def test_spoilt_pulses_are_named(family, least):
    assert sum(map(bool, named(SPOILT[family], range(20)))) >= least


@pytest.mark.parametrize("family", SOUND)
def test_sound_pulses_are_seldom_named(family):
    assert sum(map(bool, named(SOUND[family], range(20)))) <= 2


def test_the_stairs_of_a_coarse_recorder_are_no_shoulder():
    for step in (0.1, 0.25, 0.5):
        time = np.arange(0, 150, step)
        case = given(lambda t: (up(t) / 30).round(), lambda t: (down(t) / 30).round(), time)
        assert remarks(case) == ""


def test_a_swell_of_the_noise_is_no_second_pulse():
    for seed in range(15):
        noise = np.random.default_rng(seed).normal(0, 40, (2, 600))
        case = given(time=np.arange(0, 300, 0.5))
        for side, added in zip(("upstream", "downstream"), noise, strict=True):
            case[side] = (case[side] + added).tolist()
        assert "smaller pulse" not in remarks(case)


def test_the_stated_effect_of_noise_holds_behind_a_ratemeter():
    time, results = np.arange(0, 150, 0.25), []
    for seed in range(60):
        counts = np.random.default_rng(seed).poisson([up(time) + 200, down(time) + 200]) - 200
        first, second = lfilter([0.25], [1, -0.75], counts).tolist()
        case = {"time_s": time.tolist(), "upstream": first, "downstream": second}
        results.append(calculate("tracer-transit", case))
    scatter = np.std([result["centroid_s"] for result in results])
    assert np.mean([r["centroid_std_s"] for r in results]) == pytest.approx(scatter, rel=0.35)


def measurement(*records):
    injections = [{"number": n, "records": each} for n, each in enumerate(records, 1)]
    return calculate("tracer-measurement", {"volume_m3": 42.5, "injections": injections})


def sound(amount):
    return counted(amount, lambda t: amount * up(t), lambda t: amount * down(t))


def levelled(seed):
    return counted(seed, downstream=lambda t: np.minimum(4 * down(t), 4500))


@pytest.mark.parametrize(
    ("spoilt", "words"),
    [
        # One standard deviation late, a second pulse leaves no trace in the shape.
        (lambda t: down(t) + 0.3 * down(t - 5), "ratio of the pulses' areas differs"),
        (lambda t: 0.6 * down(t) + 0.4 * down(t - 7), "widening of the pulse differs"),
        (lambda t: down(t) + 0.6 * down(t - 11), "looks like two overlapping pulses"),
    ],
)
def test_an_injection_unlike_the_others_is_left_out_by_name(spoilt, words):
    result = measurement(sound(1), sound(2), counted(3, downstream=spoilt), sound(4))
    assert [each["used"] for each in result["injections"]] == [True, True, False, True]
    assert result["volume_flow_m3_s"] == pytest.approx(1, rel=0.003)
    said = [each["message"] for each in result["findings"] if words in each["message"]]
    assert [each.partition(".")[0] for each in said] == ["Injection 3 is left out of the mean"]
    assert verdicts(result)["pulses-single"] == "pass"


def test_an_injection_that_lasts_longer_is_not_atypical():
    def slow(centre, std, height):
        wider = np.hypot(std, 3)
        return lambda t: bell(t, centre, wider, height * std / wider)

    result = measurement(sound(1), sound(2), counted(3, slow(30.2, 3, 3000), slow(72.7, 5, 1400)))
    assert result["n"] == 3


@pytest.mark.parametrize("clean", [0, 2])
def test_doubted_injections_that_are_no_minority_stay_and_break_a_requirement(clean):
    result = measurement(levelled(1), levelled(2), *[sound(4), sound(3)][:clean])
    assert (result["n"], result["conclusion"]) == (2 + clean, "does-not-conform")
    failed = " ".join(each["message"] for each in result["findings"] if each["verdict"] == "fail")
    assert "Injection 2 stays in the mean. The downstream record may be saturated" in failed


def test_among_five_only_the_spoilt_injection_is_left_out():
    assert left_out(SPOILT["the same, split off the first"], range(6)) == [[1]] * 6
    assert left_out(SOUND["sound"], range(6)) == [[]] * 6
