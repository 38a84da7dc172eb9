import json
import math

import GTC
import numpy as np
import pytest

from flowlab.calc import calculate, run_cases
from flowlab.metrology.stats.statistics import grubbs, grubbs_critical, tolerance_factor
from tests.budgets.support import budget, limits, refusal
from tests.support import ROOT

FIVE = [122.7, 123.2, 122.3, 122.8, 123.0]
UNEQUAL = {"value": 5, "distribution": "rectangular", "below": 1, "above": 3}


@pytest.mark.parametrize(
    ("given", "u", "dof"),
    [
        (limits("arcsine", 2), math.sqrt(2), None),
        (limits("triangular", 6), math.sqrt(6), None),
        (UNEQUAL, 4 / math.sqrt(12), None),
        (UNEQUAL | {"conservative": True}, math.sqrt(3), None),
        ({"value": -200, "expanded_rel": 0.01, "k": 2, "dof": 9}, 1, 9),
        (
            {"value": 5, "distribution": "bimodal", "half_width_rel": 0.01, "full_scale": 20},
            0.2,
            None,
        ),
        ({"value": 5, "u": 1, "reliability_rel": 0.25}, 1, 8),
        ({"observations": FIVE}, 0.339 / math.sqrt(5), 4),
        ({"observations": FIVE, "n": 1}, 0.339, 4),
        ({"observations": FIVE, "std": 0.335, "dof": 26}, 0.1498, 26),
        (
            {"value": 1, "n": 4, "pooled": [{"std": 1.7, "dof": 3}, {"std": 1.9, "dof": 3}]},
            0.9014,
            6,
        ),
        ({"value": 1, "components": [{"u": 3, "dof": 4}, {"u": 4}]}, 5, 625 / 81 * 4),
        ({"value": 1, "components": [{"u": 3, "dof": 4}, {"u": 4}], "dof": 10}, 5, 10),
        ({"value": 20, "unit": "°C", "u_rel": 0.001, "full_scale": 100}, 0.1, None),
    ],
)
def test_each_way_of_stating_an_uncertainty(given, u, dof):
    found = budget("y = x", x=given)
    assert (found["u"], found["dof"]) == (pytest.approx(u, rel=1e-3), pytest.approx(dof))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"value": 1, "dof": 4}, "inputs.x: give its uncertainty"),
        ({"u": 1}, "give its value"),
        ({"value": 1, "u": -1}, "inputs.x.u"),
        ({"value": 1, "u": 1, "dof": 0}, "inputs.x.dof"),
        ({"value": 1, "u": 1, "expanded": 2, "k": 2}, "not both"),
        ({"value": 1, "u": 1, "k": 2}, "k cannot be combined with u"),
        ({"value": 1, "expanded": 2}, "give k"),
        ({"value": 1, "half_width": 2}, "need a distribution"),
        (limits("normal", 2), "need a distribution"),
        ({"value": 1, "distribution": "rectangular", "above": 2}, "both below and above"),
        ({"value": 1, "u": 1, "full_scale": 10}, "needs a relative figure"),
        ({"value": 20, "unit": "°C", "u_rel": 0.01}, "ISO 5168, 9"),
        ({"value": 20, "unit": "degF", "components": [{"u_rel": 0.01}]}, "components.0: a temp"),
        ({"observations": [1]}, "one observation"),
        ({"observations": [1, 2], "value": 7}, "not the observations' mean"),
        ({"observations": [1, 2], "u": 7}, "u cannot be combined with readings"),
        ({"value": 1, "std": 1}, "degrees of freedom"),
        ({"value": 1, "u": 1, "components": [{"u": 1}]}, "belongs inside"),
    ],
)
def test_an_unclear_input_is_refused(given, message):
    assert message in refusal("y = x", x=given)


def test_simultaneous_readings_of_gum_h2():
    found = budget(
        "R = V/I*cos(phi)",
        {"simultaneous": [["V", "I", "phi"]]},
        V={"observations": [5.007, 4.994, 5.005, 4.990, 4.999]},
        I={"observations": [0.019663, 0.019639, 0.019640, 0.019685, 0.019678]},
        phi={"observations": [1.0456, 1.0438, 1.0468, 1.0428, 1.0433]},
    )
    assert (round(found["value"], 3), round(found["u"], 3)) == (127.732, 0.071)
    assert found["dof"] == pytest.approx(4)


def test_a_simultaneous_group_is_one_term_as_in_gtc():
    x, y = [1.0, 2.0, 3.0, 2.5], [4.0, 3.0, 5.0, 4.5]
    a, b = GTC.type_a.multi_estimate_real([x, y])
    expected = a * b + GTC.ureal(0, 1, 9)
    found = budget(
        "q = a*b + c",
        {"simultaneous": [["a", "b"]]},
        a={"observations": x},
        b={"observations": y},
        c={"value": 0, "u": 1, "dof": 9},
    )
    assert [found["u"], found["dof"]] == pytest.approx([expected.u, expected.df], rel=1e-9)


def test_simultaneous_readings_are_one_term_even_if_uncorrelated():
    a, b = {"observations": [1, 1, -1, -1]}, {"observations": [1, -1, 1, -1]}
    assert budget("y = a + b", {"simultaneous": [["a", "b"]]}, a=a, b=b)["dof"] == pytest.approx(3)


def test_a_correlated_group_has_its_smallest_dof():
    inputs = {n: {"value": 0, "u": 1, "dof": dof} for n, dof in zip("abc", (5, 20, 8), strict=True)}
    found = budget("y = a + b + c", {"correlations": [["b", "a", 0.5]]}, **inputs)
    assert [found["u"], found["dof"]] == pytest.approx([2, 16 / (9 / 5 + 1 / 8)])
    assert [found["u_if_uncorrelated"] ** 2, found["correlation_share_rel"]] == pytest.approx(
        [3, 0.25]
    )
    apart = budget("y = a + b + c", {"correlations": [["a", "b", 0]]}, **inputs)
    assert apart["dof"] == pytest.approx(9 / (1 / 5 + 1 / 20 + 1 / 8))


def test_a_shared_error_cancels_in_a_difference():
    found = budget("y = a/3 - b/3", {"correlations": [["a", "b", 1]]}, a=(5, 0.1), b=(2, 0.1))
    assert (found["u"], found["dof"]) == (0, None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"correlations": [["a", "z", 0.5]]}, "z is not an input"),
        ({"correlations": [["a", "a", 1]]}, "named twice"),
        ({"correlations": [["a", "b", 1.1]]}, "correlations.0.2"),
        ({"correlations": [["a", "b", "0.5"]]}, "correlations.0.2"),
        ({"correlations": [["a", "b", 0.5], ["b", "a", 0.4]]}, "two different"),
        ({"correlations": [["a", "b", 1], ["b", "c", 1]]}, "not positive semi-definite"),
        ({"simultaneous": [["a", "b"]]}, "a has 2, b has 3"),
        ({"simultaneous": [["a", "c"]]}, "c must be given only by its observations"),
        ({"k": 2, "coverage_probability": 0.95}, "not both"),
        ({"coverage_probability": 95}, "coverage_probability"),
        ({"sweep": {"input": "c", "start": -1, "stop": 1}}, "in the sweep at c = 0"),
    ],
)
def test_faulty_options_are_refused(options, message):
    inputs = {"a": {"observations": [1, 2]}, "b": {"observations": [1, 2, 4]}, "c": (1, 1)}
    assert message in refusal("y = a + b/c", options, **inputs)


def test_coverage_follows_table_c1_or_a_fixed_k():
    x = {"value": 0, "u": 1, "dof": 4.9}
    assert round(budget("y = x", x=x)["k"], 2) == 2.87
    fixed = budget("y = x", {"k": 2.776}, x=x)
    assert (fixed["expanded"], round(fixed["coverage_probability"], 3)) == (2.776, 0.95)


@pytest.mark.parametrize(
    ("model", "words"), [("y = x^2", "is zero"), ("y = cos(x + pi)", "nearly")]
)
def test_a_zero_slope_is_warned_of(model, words):
    [warning] = budget(model, x=(0, 0.1))["warnings"]
    assert words in warning
    assert "hides x" in warning
    assert budget(model, x=(1, 0.1))["warnings"] == []


def test_a_sweep_follows_relative_uncertainties_only():
    parts = [{"u_rel": 0.01}, {"u_rel": 0.001, "full_scale": 100}]
    sweep = {"input": "x", "start": 1, "stop": 100, "points": 3, "logarithmic": True}
    points = budget("y = 2*x", {"sweep": sweep}, x={"value": 5, "components": parts})["sweep"]
    assert [p["u"] for p in points] == pytest.approx(
        [2 * math.hypot(u, 0.1) for u in (0.01, 0.1, 1)]
    )


def test_tables_d1_and_d2():
    factors = [
        tolerance_factor(*cell) for cell in ((3, 0.95, 0.9), (30, 0.99, 0.99), (50, 0.95, 0.95))
    ]
    assert factors == pytest.approx([8.38, 3.73, 2.38], abs=0.006)
    critical = [grubbs_critical(*cell) for cell in ((4, 0.95), (10, 0.99), (100, 0.95))]
    assert critical == pytest.approx([1.48, 2.48, 3.38], abs=0.006)


def test_equal_readings_have_no_scatter_and_no_outlier():
    assert calculate("statistics", {"values": [0.1] * 7})["std"] == 0
    assert not grubbs([0.1] * 7)["outlier_95"]
    assert calculate("statistics", {"values": [1, 2]})["grubbs"] is None


def test_a_past_deviation_as_in_d14_5():
    found = calculate("statistics", {"values": FIVE, "past": {"std": 0.335, "dof": 26}})
    assert found["expanded_of_mean"] == pytest.approx(0.317, abs=0.003)


def test_a_cubic_agrees_with_numpy():
    x = np.linspace(10, 30, 12)
    y = np.sin(x / 9)
    coefficients, covariance = np.polyfit(x, y, 3, cov=True)
    found = calculate("polynomial-fit", {"x": x.tolist(), "y": y.tolist(), "degree": 3})
    assert found["coefficients"] == pytest.approx(coefficients[::-1], rel=1e-8)
    assert np.ravel(found["covariance"]) == pytest.approx(covariance.ravel()[::-1], rel=1e-6)


def test_a_list_of_cases_stops_at_its_deadline():
    results, answered = run_cases([{"method": "pooled", "input": {"sets": [[1, 2]]}}], seconds=0)
    assert not answered
    assert "Not run" in results[0]["error"]


def test_the_manuals_example():
    manual = (ROOT / "docs/reference/budgets.md").read_text(encoding="utf-8")
    found, _ = run_cases(json.loads(manual.split("```json")[1].partition("```")[0]))
    assert (round(found["value"], 1), round(found["expanded"], 1)) == (250.0, 5.0)
    assert found["monte_carlo"]["confirms_linear"]


def test_a_value_alone_is_exact_with_a_warning():
    inputs = {"g": {"value": 9.81}, "m": {"value": 2, "u": 0.1}}
    result = calculate("budget", {"model": "F = m*g", "inputs": inputs})
    assert (result["u"], result["sensitivities"]["g"]) == (pytest.approx(0.981), 2)
    assert [warning[:20] for warning in result["warnings"]] == ["g has no uncertainty"]


def test_a_line_may_give_a_name_a_new_meaning_with_a_warning():
    model = "x = x + 1\ny = x^2\nz = 3*y\ny = z + y"
    result = calculate("budget", {"model": model, "inputs": {"x": {"value": 2, "u": 0.1}}})
    assert (result["name"], result["value"], result["sensitivities"]) == ("y", 36, {"x": 24})
    assert [warning[:14] for warning in result["warnings"]] == ["Line 1 gives x", "Line 4 gives y"]
