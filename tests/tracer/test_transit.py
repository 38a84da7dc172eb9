import math

import numpy as np
import pytest
from hypothesis import given as for_any
from hypothesis import settings
from hypothesis import strategies as st
from scipy.special import gammaincinv

from benchmarks.tracer import FAMILIES, errors
from benchmarks.tracer import case as simulated
from flowlab.calc import calculate
from flowlab.calc.compare import differences
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.tracer.simulation import skewed_pulse
from tests.tracer.signals import TIME, bell, down, given, up

LONG = np.arange(0, 300, 0.5)


def transit(case):
    return calculate("tracer-transit", case)


def said(result):
    return " ".join(finding["message"] for finding in result["findings"])


def test_each_kind_of_point_on_pulses_where_they_differ():
    """A triangle from 60 s over 70 s to 100 s, after a symmetric one at 20 s."""
    result = transit(
        given(
            lambda t: np.interp(t, [14, 20, 26], [0, 900, 0]),
            lambda t: np.interp(t, [60, 70, 100], [0, 600, 0]),
            part_height_rel=0.6,
        )
    )
    assert result["centroid_s"] == pytest.approx((60 + 70 + 100) / 3 - 20, abs=1e-6)
    assert result["mid_area_s"] == pytest.approx(100 - math.sqrt(40 * 30 / 2) - 20, abs=0.01)
    assert result["part_height_s"] == pytest.approx((66 + 82) / 2 - 20, abs=1e-6)
    assert result["peak_s"] == 50


def test_a_long_tail_counts_whole():
    case = given(
        downstream=lambda t: 900 * skewed_pulse(t, 90, 12, 1.6), time=np.arange(0, 300, 0.1)
    )
    shape = 4 / 1.6**2
    median = 90 + (gammaincinv(shape, 0.5) - shape) * 12 / math.sqrt(shape)
    assert transit(case)["centroid_s"] == pytest.approx(90 - 30.2, abs=0.02)
    assert transit(case)["mid_area_s"] == pytest.approx(median - 30.2, abs=0.02)


@pytest.mark.parametrize("family", list(FAMILIES)[:6])
def test_skewed_pulses_with_counting_noise_and_decay_are_within_three_in_a_thousand(family):
    found, _named, refused = errors(FAMILIES[family], range(25))
    assert refused == []
    assert abs(found).max() < 0.003


def test_the_stated_effect_of_noise_is_the_scatter_of_repeats():
    random, results = np.random.default_rng(1), []
    for _ in range(100):
        case = given(lambda t: random.poisson(up(t) + 40), lambda t: random.poisson(down(t) + 40))
        results.append(transit(case))
    scatter = np.std([result["centroid_s"] for result in results])
    assert np.mean([r["centroid_std_s"] for r in results]) == pytest.approx(scatter, rel=0.3)


@pytest.mark.parametrize(
    "drift",
    [lambda t: 0.3 * t, lambda t: 700 - 4 * t, lambda t: 100 * np.exp(-t / 60)],
    ids=["rising", "falling", "curved"],
)
def test_a_moving_background_is_followed(drift):
    case = given(lambda t: up(t) + drift(t), lambda t: down(t) + drift(t), background_until_s=12)
    assert transit(case)["centroid_s"] == pytest.approx(42.5, abs=0.02)


def test_decay_and_delays_are_corrected():
    case = given(lambda t: up(t) * 2 ** (-t / 30), lambda t: down(t) * 2 ** (-t / 30))
    # Decay moves a Gaussian's centroid back by its variance times the decay constant.
    early = (5**2 - 3**2) * math.log(2) / 30
    assert transit(case)["centroid_s"] == pytest.approx(42.5 - early, abs=0.005)
    case |= {"half_life_s": 30, "upstream_delay_s": 1, "downstream_delay_s": 3.5}
    assert transit(case)["centroid_s"] == pytest.approx(40, abs=0.005)


def test_time_bases_may_differ_change_pace_and_start_anywhere():
    own = np.concatenate([np.arange(3.3, 70, 0.4), np.arange(70.5, 140, 1.3)])
    case = given() | {"downstream": (down(own) + 7).tolist()}
    case |= {"time_s": (TIME + 1.7e9).tolist(), "downstream_time_s": (own + 1.7e9).tolist()}
    assert transit(case)["centroid_s"] == pytest.approx(42.5, abs=0.02)


def test_one_channel():
    def shared(apart):
        return {"time_s": TIME.tolist(), "signal": (up() + down(TIME + 42.5 - apart)).tolist()}

    assert transit(shared(42.5))["centroid_s"] == pytest.approx(42.5, abs=0.005)
    with pytest.raises(Refusal, match="overlapping"):
        transit(shared(18))
    with pytest.raises(Refusal, match="one pulse where two are needed"):
        transit(shared(6))


def test_pulses_on_two_channels_may_overlap_in_time_down_to_a_half():
    """99.7 % of a Gaussian passes in 5.94 standard deviations: 23.7 s on average here."""
    near = transit(given(downstream=lambda t: down(t + 27.5)))
    assert near["separation"] == pytest.approx(15 / 23.7, rel=0.02)
    assert near["findings"] == []
    assert "must be at least 0.5" in said(transit(given(downstream=lambda t: down(t + 32.5))))


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (given(downstream=lambda t: 0 * t), "downstream record shows no pulse"),
        (given(upstream=lambda t: 0.5 * t), "upstream record shows no pulse"),
        (given(downstream=lambda t: 900.0 * (t == 70)), "shows no pulse"),
        (given(time=TIME[:70]), "downstream record is cut off"),
        (given(time=TIME[:83]), "downstream record is cut off"),
        (given(time=TIME[27:]), "upstream record is cut off"),
        (given(downstream=lambda t: 900 * skewed_pulse(t, 90, 18, 1.8)), "cut off"),
        (given(upstream=lambda t: np.minimum(up(t), 2500)), "upstream record is saturated"),
        (given(downstream=lambda t: np.minimum(down(t), 200)), "downstream record is saturated"),
        (given(downstream=lambda t: down(t) + 0.7 * down(t - 16)), "overlapping"),
        (given(downstream=lambda t: down(t) + down(t - 45)), "has 2 pulses, at 73; 118 s"),
        (given(time=np.delete(TIME, range(66, 79))), "no readings for 14 s from 65 s"),
        (given(down, up), "does not come after the pulse in the upstream"),
        (given(background_until_s=29), "already shows tracer before 29 s"),
        (given(background_until_s=-1), "only starts at 0 s"),
        (given(half_life_s=0.25), "half-life's unit"),
        (given(downstream_window_s=[50, 76]), "window that cuts its pulse"),
        (given(downstream_window_s=[110, 140]), "shows no pulse"),
        (given(downstream_window_s=[90, 60]), "must end after it starts"),
        (given() | {"upstream": [1.0] * 20}, "20 readings for 150 times"),
        (given(time=np.append(TIME, 149)), "reading 151 is at 149 s"),
        (given(part_height_rel=0.9), "part_height_rel"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unfit_record_is_named(case, words):
    with pytest.raises(Refusal, match=words):
        transit(case)


def test_noise_alone_is_never_a_pulse():
    for seed in range(60):
        random, level = np.random.default_rng(seed), (0.2, 5, 400)[seed % 3]
        case = given() | {"downstream": random.poisson(level, TIME.size).astype(float).tolist()}
        with pytest.raises(Refusal, match="downstream record shows no pulse"):
            transit(case)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (lambda t: 900.0 * (t == 84), "single readings far off the curve"),
        (lambda t: bell(t, 125, 4, 150), "smaller pulse at 125 s"),
    ],
)
def test_what_is_kept_out_of_a_pulse_is_said(extra, words):
    result = transit(given(downstream=lambda t: down(t) + extra(t)))
    assert result["centroid_s"] == pytest.approx(42.5, abs=0.02)
    assert words in said(result)


def test_a_shoulder_and_a_slightly_short_record_are_said():
    assert "overlap" in said(transit(given(downstream=lambda t: down(t) + 0.6 * down(t - 11))))
    assert "cut off" in said(transit(given(time=TIME[:87])))


def test_a_window_picks_one_of_several_pulses():
    case = given(downstream=lambda t: down(t) + down(t - 100), time=LONG)
    result = transit(case | {"downstream_window_s": [145, 200]})
    assert result["centroid_s"] == pytest.approx(142.5, abs=0.005)


def test_detectors_are_compared_pair_by_pair_and_an_unfit_pair_is_left_out():
    signals = [up(), up(TIME - 1), up(), down(), down(TIME - 2), np.minimum(down(TIME - 9), 500)]
    detectors = [
        {"section": "upstream" if index < 3 else "downstream", "signal": signal.tolist()}
        for index, signal in enumerate(signals)
    ]
    result = transit({"time_s": TIME.tolist(), "detectors": detectors})
    times = [pair.get("centroid_s") for pair in result["pairs"]]
    assert times == [pytest.approx(42.5, abs=0.005), pytest.approx(43.5, abs=0.005), None]
    assert result["centroid_s"] == pytest.approx(43, abs=0.005)
    assert "The downstream 3 record is saturated" in said(result)
    assert "pairs' transit times is 2.33 %" in said(result)


def test_a_detector_may_be_given_its_background_and_its_limit():
    def case(**own):
        first = {"section": "upstream", "signal": (up() + 40).tolist()} | own
        second = {"section": "downstream", "signal": down().tolist()}
        return {"time_s": TIME.tolist(), "detectors": [first, second]}

    assert transit(case(background=40))["centroid_s"] == pytest.approx(42.5, abs=0.005)
    with pytest.raises(Refusal, match="the detector's limit, 3 000"):
        transit(case(saturation=3000))


@settings(max_examples=150)
@for_any(
    st.lists(st.tuples(*[st.integers(0, 9) | st.floats(-1e6, 1e6)] * 2), min_size=7, max_size=60)
)
def test_any_record_is_answered_or_refused_in_words(rows):
    first, second = ([float(row[side]) for row in rows] for side in (0, 1))
    case = {"time_s": list(range(len(rows))), "upstream": first, "downstream": second}
    answer = calculate(
        "tracer-measurement", {"volume_m3": 1, "injections": [{"number": 1, "records": case}]}
    )["injections"][0]
    assert answer["transit_time_s"] > 0 if answer["used"] else answer["transit"]["faults"]


def test_dense_noisy_records_raise_no_false_remark():
    random, time = np.random.default_rng(2), np.arange(0, 150, 0.01)
    result = transit(
        given(lambda t: random.poisson(up(t)), lambda t: random.poisson(down(t)), time)
    )
    assert result["centroid_s"] == pytest.approx(42.5, abs=0.02)
    assert result["findings"] == []


def test_rounding_of_another_processor_changes_no_result():
    """`flowlab verify` allows 1 part in 10⁹, so no decision may hang on the last bit."""
    for seed in range(10):
        exact = simulated(seed, drift=0.03)[0]
        nudged = exact | {"upstream": np.nextafter(exact["upstream"], np.inf).tolist()}
        assert differences(transit(exact), transit(nudged)) == []


def test_two_detectors_cannot_share_a_name():
    case = given()
    detectors = [
        {"section": side, "name": "probe", "signal": case[side]}
        for side in ("upstream", "downstream")
    ]
    with pytest.raises(Refusal, match="same name"):
        calculate("tracer-transit", {"time_s": case["time_s"], "detectors": detectors})
