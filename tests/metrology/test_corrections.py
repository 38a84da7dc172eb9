"""Dynamic weighing, the timer, density, air and the lab's own terms, as they reach a run."""

import csv
import math

import numpy as np
import pytest

from flowlab.calc import calculate, parse
from flowlab.calc.compare import differences
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.properties import water
from flowlab.metrology.rigs.rig import Rig
from flowlab.metrology.rigs.rig_run import rig_runs
from tests.metrology.test_diverter import rows, with_checks
from tests.metrology.test_rig_run import RIG, RUN
from tests.support import shared, verdicts

BEAM = {"weighing": "counterpoise", "beam_travel_m": 0.01, "moving_mass_kg": 20}
WEIGHED = {"tare_kg": 30, "gross_kg": 130, "time_s": 30, "temperature_c": 20}
INERTIA_S = 30 - 29.80051602
"""The shipped example of A.2, whose M1 is 50 kg."""
TIMES = [0, 1, 2.5, 3, 7, 20, 31.5, 50]
RECORD = {"times_s": TIMES, "masses_kg": [1.0005 * (100 + 12 * t) for t in TIMES]}


def run_on(rig, run=RUN):
    return calculate("rig-run", {"rig": rig, "run": run})


def test_the_inertia_error_is_subtracted_and_replaces_the_diverters_rows():
    result = run_on(RIG | BEAM, WEIGHED)
    assert result["timing_correction_s"] == pytest.approx(-INERTIA_S)
    assert rows(result)["inertia"]["limit"] == pytest.approx(INERTIA_S / 2, rel=3e-3)
    assert not any(key.startswith("diverter") for key in rows(result))


def test_a_measured_inertia_scales_the_formula():
    pairs = [
        {"tare_kg": 30, "mass_kg": 100, "time_s": 30, "static_mass_kg": 100}
        | {"static_time_s": 30 - 1.2 * INERTIA_S + noise}
        for noise in (-0.001, 0, 0.001)
    ]
    test = {"runs": pairs, "beam_travel_m": 0.01, "moving_mass_kg": 20}
    result = run_on(with_checks(dynamic_inertia=test) | BEAM, WEIGHED)
    assert result["timing_correction_s"] == pytest.approx(-1.2 * INERTIA_S)
    assert rows(result)["inertia"]["u"] == pytest.approx(0.001 / math.sqrt(3), rel=3e-3)


def test_a_record_gives_its_corrected_slope_alone_or_among_static_runs():
    logged = {"temperature_c": 23.5, "record": RECORD}
    result = run_on(RIG, logged)
    assert result["net_kg"] / result["corrected_time_s"] == pytest.approx(12, rel=1e-6)
    assert ("slope" in rows(result), "diverter" in rows(result)) == (True, False)
    together = rig_runs(parse(Rig, RIG), [RUN, logged])
    assert differences([run_on(RIG), result], together) == []


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"start_s": 10}, "too few readings"),
        ({"times_s": TIMES[::-1]}, "Reading 2 .* not later"),
        ({"masses_kg": [500.1] * len(TIMES)}, "there is no flow"),
        ({"masses_kg": [2 * mass for mass in RECORD["masses_kg"]]}, "above the range"),
        ({"masses_kg": [1.0]}, "equally long"),
    ],
)
def test_a_faulty_record_is_refused(change, message):
    with pytest.raises(Refusal, match=message):
        run_on(RIG, {"temperature_c": 20, "record": RECORD | change})


def test_correlated_residuals_widen_the_slopes_error_enough():
    rng, times, held, plain = np.random.default_rng(2), np.arange(300.0), [], []
    for _ in range(200):
        noise = np.convolve(rng.normal(size=359), 0.8 ** np.arange(60), "valid")
        record = {"times_s": times.tolist(), "masses_kg": (times + 0.1 * noise).tolist()}
        line = calculate("mass-record", record)
        held.append(abs(line["slope_kg_s"] - 1) < 2.05 * line["u_kg_s"])
        plain.append(abs(line["slope_kg_s"] - 1) < 2 * line["standard_error_kg_s"])
    assert np.mean(plain) < 0.6 < 0.91 < np.mean(held)


def test_a_real_balance_log():
    with shared("samples/field/balance-log.csv").open() as file:
        times, grams = zip(*[map(float, row) for row in list(csv.reader(file))[1:]], strict=True)
    record = {"times_s": list(times), "masses_kg": [mass / 1000 for mass in grams]}
    assert calculate("mass-record", record)["slope_kg_s"] == pytest.approx(2.8569e-7, abs=1e-11)


def test_a_compared_timer_is_corrected_and_needs_no_certificate():
    intervals = [{"reference_s": t * 0.9998, "indicated_s": t} for t in (30, 60, 100)]
    check = {"intervals": intervals, "resolution_s": 0.001, "reference_expanded_rel": 1e-6}
    result = run_on(with_checks(timer_check=check) | {"timer": None})
    assert (result["corrected_time_s"], result["complete"]) == (pytest.approx(49.99), True)
    assert verdicts(calculate("timer-check", check))["timer-rate"] == "advice"


def test_samples_correct_the_density_at_every_temperature():
    samples = [{"temperature_c": 20, "density_kg_m3": 851 + step} for step in (-0.01, 0, 0.01)]
    check = {"samples": samples, "expanded_kg_m3": 0.5, "liquid": RIG["liquid"]}
    result = run_on(with_checks(density_samples=check))
    assert result["density_kg_m3"] == pytest.approx(851 / (1 + 8e-4 * 3))
    assert rows(result)["density-scatter"]["u"] == pytest.approx(0.01, rel=3e-3)
    assert verdicts(calculate("density-samples", check))["density"] == "fail"


def test_annex_b_stays_within_its_stated_distance_of_tanaka():
    t = np.linspace(0, 34, 681)
    assert (
        np.abs(water.annex_b_density(t) - water.water_density(t)).max() < water.ANNEX_B_HALF_WIDTH
    )
    rig = RIG | {"liquid": {"table": True, "offset_kg_m3": 0.2}}
    assert run_on(rig, RUN | {"temperature_c": 22.5})["density_kg_m3"] == pytest.approx(997.97)
    with pytest.raises(Refusal, match="annex B"):
        run_on(rig, RUN | {"temperature_c": 36})


def test_the_room_gives_the_airs_density():
    room = {"air_temperature_c": 20, "air_pressure_pa": 101325, "air_humidity_rel": 0.5}
    assert run_on(RIG, RUN | room)["air_density_kg_m3"] == pytest.approx(1.199314, abs=2e-6)
    hot = run_on(RIG, RUN | room | {"air_temperature_c": 30})
    assert "max-air-temperature" in {finding["key"] for finding in hot["findings"]}
    for change, message in (
        ({"air_humidity_rel": 50}, "fraction"),
        ({"air_pressure_pa": 1013.25}, "Check the unit"),
        ({"air_pressure_pa": None}, "together"),
        ({"air_density_kg_m3": 1.2}, "or its density"),
    ):
        with pytest.raises(Refusal, match=message):
            run_on(RIG, RUN | room | change)


def test_the_labs_own_terms():
    terms = [
        {"name": "Drift", "distribution": "triangular", "size_rel": 6e-4},
        {"name": "Evaporation", "distribution": "offset", "size_kg_s": 0.001},
        {"name": "Salt", "distribution": "normal", "size_kg_m3": 0.2, "k": 2, "kind": "random"},
    ]
    own = {"components": terms, "net_kg": 500, "time_s": 40}
    result, plain = run_on(with_checks(own_components=own)), run_on(RIG)
    added = (6e-4 / math.sqrt(6)) ** 2 + (0.001 / 16) ** 2
    assert result["mass_flow"]["u_rel"] ** 2 - plain["mass_flow"]["u_rel"] ** 2 == pytest.approx(
        added
    )
    assert rows(result)["own-3"]["u_rel"] == pytest.approx(0.1 / result["density_kg_m3"])
    with pytest.raises(Refusal, match="exactly one of the size"):
        calculate("own-components", own | {"components": [terms[0] | {"size_s": 1}]})


@pytest.mark.parametrize(
    "slip",
    [
        {"air_density_kg_m3": 0.0012},
        {"air_density_kg_m3": 12.1},
        {"density_kg_m3": 998_200},
        {"density_kg_m3": 0.9982, "air_density_kg_m3": 0},
        {"weights_density_kg_m3": 8e6},
        {"dynamic": {"beam_travel_m": 10, "initial_mass_kg": 50}},
    ],
)
def test_a_slip_of_the_unit_is_refused(slip):
    run = {"tare_kg": 0, "gross_kg": 100, "time_s": 40, "temperature_c": 20}
    with pytest.raises(Refusal, match="unit"):
        calculate("flow-run", run | slip)


@pytest.mark.parametrize(("name", "limit"), [("air", 0.05), ("weights", 200)])
def test_a_declared_density_of_air_or_weights_acts_through_buoyancy(name, limit):
    def factor(air=0, weights=0):
        return (1 - (1.21 + air) / (8000 + weights)) / (1 - (1.21 + air) / 1000)

    run = {"tare_kg": 0, "gross_kg": 100, "time_s": 40, "density_kg_m3": 1000}
    result = calculate("flow-run", run | {"systematic": {f"{name}_density_kg_m3": limit}})
    effect = (factor(**{name: limit}) - factor(**{name: -limit})) / (2 * factor())
    assert result["systematic_rel"] == pytest.approx(effect, rel=1e-3)
    assert result["mass_flow"]["systematic_rel"] == pytest.approx(effect, rel=1e-3)


def test_samples_and_an_offset_never_correct_the_same_water_twice():
    liquid = {"offset_kg_m3": 0.3}
    samples = {"samples": [{"temperature_c": 20, "density_kg_m3": 998.5}], "expanded_kg_m3": 0.02}

    def density(samples):
        rig = with_checks(density_samples=samples) | {"liquid": liquid, "thermometer": None}
        run = RUN | {"temperature_c": 20}
        return calculate("rig-run", {"rig": rig, "run": run})["density_kg_m3"]

    assert density(samples | {"liquid": liquid}) == pytest.approx(998.5)
    with pytest.raises(Refusal, match="must have the rig's liquid"):
        density(samples)


def test_a_run_with_no_declared_limits_is_marked_incomplete():
    run = {"tare_kg": 0, "gross_kg": 100, "time_s": 40, "temperature_c": 20}
    limits = {"systematic": {"weighing_kg": 0.1}, "random": {"weighing_kg": 0.1}}
    assert [calculate("flow-run", run | more)["complete"] for more in ({}, limits)] == [False, True]
