import math

import numpy as np
import pytest
from scipy import stats

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import array
from flowlab.metrology.weighing.weights import Weights, stack_uncertainty
from tests.support import verdicts


def table(*rows):
    return [dict(zip(("reading_kg", "mean_error_kg", "std_kg", "n"), r, strict=True)) for r in rows]


def cycles(error):
    """Each load is read 0.01 kg high and 0.01 kg low, about a known curve."""
    loads = range(0, 1001, 100)
    return [{"load_kg": m, "reading_kg": m + error(m) + d} for m in loads for d in (-0.01, 0.01)]


def test_n_is_the_smallest_count_among_the_bracketing_loads():
    rows = table((0, 0, 1, 3), (100, 0, 1, 10), (200, 0, 1, 10), (300, 0, 1, 5))

    def dof(tare, gross):
        given = {"table": rows, "weighing": {"tare_kg": tare, "gross_kg": gross}}
        return calculate("weighing-device", given)["weighing"]["dof"]

    assert [dof(50, 150), dof(100, 200), dof(150, 250)] == [2, 9, 4]


@pytest.mark.parametrize(
    ("error", "degree"),
    [(lambda m: 0, 0), (lambda m: 1e-3 * m, 1), (lambda m: 1e-6 * m * (m - 1000), 2)],
)
def test_the_degree_is_that_of_the_true_curve(error, degree):
    given = {"readings": cycles(error), "fit": "polynomial"}
    result = calculate("weighing-device", given | {"weighing": {"tare_kg": 100, "gross_kg": 500}})
    assert result["degree"] == degree
    assert result["weighing"]["correction_kg"] == pytest.approx(error(100) - error(500), abs=1e-9)


def test_the_worst_case_finds_a_peak_between_the_ends():
    rows = table((0, 0, 0.1, 10), (333, 0, 3, 10), (733, 0, 4, 10), (1000, 0, 0.1, 10))
    result = calculate("weighing-device", {"table": rows, "min_mass_kg": 400})
    values = {row["key"]: row["value"] for row in result["criteria"]}
    assert values["scale-random"] == pytest.approx(2.262157 * 5 / 400)
    assert verdicts(result)["weights-error"] == "not-assessed"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"readings": cycles(lambda m: 0)[2:]}, "empty tank"),
        ({"readings": cycles(lambda m: 0)[:-1]}, "1 000 kg has only one reading"),
        ({"table": table((0, 0, 1, 5), (0, 0, 1, 5))}, "two rows"),
        ({"table": table((0, 0, 1, 5), (10, 700, 1, 5))}, "units"),
        (
            {"table": table((0, 0, 1, 5), (9, 0, 1, 5)), "fit": "polynomial"},
            "needs the single readings",
        ),
        ({}, "exactly one"),
    ],
)
def test_refusals_name_the_cause(given, message):
    with pytest.raises(Refusal, match=message):
        calculate("weighing-device", given)


def test_weights_add_linearly_with_the_least_accurate_first():
    fine = Weights(nominal_kg=100, count=5, expanded_kg=0.002, k=2)
    coarse = Weights(nominal_kg=10, count=2, mpe_kg=0.01)
    limit, u = stack_uncertainty([fine, coarse], array([220, 1040]))
    assert limit == pytest.approx([0.02 + 0.004, 2 * (0.02 + 0.01)])
    assert u[0] == pytest.approx(0.02 / math.sqrt(3) + 0.002)


def test_a_polynomial_needs_no_repeated_loads():
    x = np.arange(0.0, 1001, 100)
    y = 1e-3 * x + np.resize([0, 0.02, -0.01, -0.02, 0.01], 11)
    readings = [{"load_kg": m, "reading_kg": m + e} for m, e in zip(x, y, strict=True)]
    weighing = {"tare_kg": 100, "gross_kg": 900}
    given = {"readings": readings, "fit": "polynomial", "weighing": weighing}
    found, line = calculate("weighing-device", given)["weighing"], stats.linregress(x, y)
    assert found["correction_kg"] == pytest.approx(-800 * line.slope)
    assert found["systematic_kg"] == pytest.approx(stats.t.ppf(0.975, 9) * 800 * line.stderr)


def test_one_empty_reading_sets_the_zero_and_the_range_starts_above_it():
    result = calculate("weighing-device", {"readings": cycles(lambda m: 0)[1:]})
    assert result["min_reading_kg"] == pytest.approx(100.01)
    assert result["table"][0]["mean_error_kg"] == pytest.approx(-0.01)


@pytest.mark.parametrize(("zero", "reading"), [(0.1, 0.3), (0.7, 0.9)])
def test_a_reading_on_a_load_takes_its_count_however_the_sum_rounds(zero, reading):
    """In binary, 0.1 + 0.2 is above 0.3, and 0.7 + 0.2 below 0.9."""
    loads = [0] * 2 + [0.2] * 8 + [0.4] * 3 + [1] * 8
    given = {"readings": [{"load_kg": m, "reading_kg": zero + m} for m in loads]}
    given["weighing"] = {"tare_kg": reading, "gross_kg": zero + 1}
    assert calculate("weighing-device", given)["weighing"]["dof"] == 7


@pytest.mark.parametrize("fit", ["interpolation", "polynomial"])
def test_no_scatter_without_a_resolution_is_a_finding(fit):
    given = {"readings": [{"load_kg": m, "reading_kg": m + 0.1} for m in (0, 5, 9) * 3], "fit": fit}
    assert verdicts(calculate("weighing-device", given))["scale-resolution"] == "fail"
    resolved = calculate("weighing-device", given | {"resolution_kg": 0.1})
    assert "scale-resolution" not in verdicts(resolved)
