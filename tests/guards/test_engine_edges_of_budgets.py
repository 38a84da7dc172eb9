"""Edges of the rig's budget and of Monte Carlo. Expected values are worked by hand."""

import copy

import numpy as np
import pytest

from flowlab.calc import calculate, parse
from flowlab.calc.registry import find
from flowlab.metrology.budget.tails import Tails
from flowlab.metrology.core.spec import array
from flowlab.metrology.rigs.rig import Checks, Rig
from flowlab.metrology.rigs.rig_budget import missing_codes, steady_scale_components
from flowlab.metrology.rigs.rig_timing import inertia_s
from flowlab.metrology.tracer import shape
from flowlab.metrology.weighing.scale_in_use import ScaleInUse
from tests.meters.test_methods import RIG, calibrate, total


def test_a_histogram_spreads_even_trials_evenly_and_counts_each_once():
    histogram = Tails(np.arange(100_000.0), 5000).histogram(2500, 97_500)
    assert (histogram["below"], sum(histogram["counts"]), histogram["above"]) == (0, 100_000, 0)
    assert max(histogram["counts"]) - min(histogram["counts"]) <= 2


def test_a_stated_tolerance_that_does_not_follow_from_u_is_noticed():
    inputs = {"a": {"value": 1, "u": 0.1}}
    given = {"model": "y = a", "inputs": inputs, "monte_carlo": {"trials": 20_000, "seed": 1}}
    computed = calculate("budget", given)
    stated = copy.deepcopy(computed)
    stated["monte_carlo"]["tolerance"] *= 10
    [fault] = find("budget").compare(stated, computed)
    assert fault.startswith("monte_carlo.tolerance")


def test_hysteresis_is_taken_at_the_tare_and_at_the_gross_reading(monkeypatch):
    monkeypatch.setattr(ScaleInUse, "_gap", lambda self, reading_kg: 1e-4 * reading_kg)
    rig = parse(Rig, RIG)
    rows = steady_scale_components(rig, rig.checks.weighing_device, array(100), array(1000))
    [row] = [row for row in rows if row.key == "scale-hysteresis"]
    assert row.u == pytest.approx((0.01 + 0.11) / 2)


def test_a_beam_that_starts_with_no_mass_has_only_the_collected_mass_to_move():
    """With M1 = 0, ISO 4185, A.2 gives dt = (6 L t/g)^(1/3)."""
    beam = {"weighing": "counterpoise", "beam_travel_m": 9.80665 / 6000, "moving_mass_kg": 0.0}
    error_s = inertia_s(parse(Rig, RIG | beam), array(0), array(1000), array(27))
    assert error_s.item() == pytest.approx(0.3, rel=1e-3)


def test_a_diverter_with_only_its_repeatability_lacks_only_its_timing():
    checks = Checks.model_construct(diverter_repeatability="done")
    missing = missing_codes(parse(Rig, RIG).model_copy(update={"checks": checks}))
    assert [code for code in missing if code.startswith("diverter")] == ["diverter-timing"]


@pytest.mark.parametrize(("bins", "fitted"), [(13, False), (14, True), (600, True), (601, False)])
def test_a_pulses_shape_is_fitted_from_14_to_600_bins(monkeypatch, bins, fitted):
    calls, fit = [], shape.leastsq
    monkeypatch.setattr(shape, "leastsq", lambda *a, **k: calls.append(1) or fit(*a, **k))
    time = np.arange(float(bins))
    curve = np.exp(-(((time - time.mean()) / 5.1) ** 2) / 2)
    assert shape.misfit(time, curve, np.full(bins, 1e-4), 12.0) is None
    assert bool(calls) == fitted


@pytest.mark.parametrize(("points", "has_band"), [(3, False), (4, True)])
def test_a_straight_line_has_an_uncertainty_only_with_two_points_to_spare(points, has_band):
    runs = [
        total(error, time) for time in (100.0, 80.0, 60.0, 40.0)[:points] for error in (0, 1e-4)
    ]
    line = calibrate(runs, degree=1)["stages"][0]["curve"]["line"]
    assert {value["expanded"] is not None for value in line} == {has_band}
