import copy
import math

import numpy as np
import pytest
from numpy.random import SFC64, Generator
from scipy import stats

from flowlab.calc.methods.uncertainty import compare_budgets
from flowlab.metrology.budget.sampling import Law
from tests.budgets.support import budget, limits, refusal


def options(trials=400_000, seed=3, **more):
    return {"coverage_probability": 0.95, "monte_carlo": {"trials": trials, "seed": seed}} | more


def simulated(model, asked=None, /, **inputs):
    return budget(model, asked or options(), **inputs)["monte_carlo"]


@pytest.mark.parametrize(
    ("law", "truth"),
    [
        (Law("normal", 2), stats.norm(0, 2)),
        (Law("student", 2, 3.5), stats.t(3.5, 0, 2)),
        (Law("rectangular", 1), stats.uniform(-(3**0.5), 12**0.5)),
        (Law("triangular", 1), stats.triang(0.5, -(6**0.5), 24**0.5)),
        (Law("arcsine", 1), stats.arcsine(-(2**0.5), 8**0.5)),
    ],
    ids=lambda law: getattr(law, "shape", ""),
)
def test_each_law_is_drawn_truly(law, truth):
    law.draw(Generator(SFC64(1)), drawn := np.empty(300_001))
    assert stats.kstest(drawn, truth.cdf).pvalue > 0.01
    z = np.linspace(-4, 4, 41)
    assert law.u * law.from_normal()(z) == pytest.approx(
        truth.ppf(stats.norm.cdf(z)), rel=1e-4, abs=1e-9
    )


def test_normal_draws_have_their_tails_and_are_independent():
    Law("normal", 1).draw(Generator(SFC64(2)), drawn := np.empty(4_000_000))
    expected = 2 * stats.norm.sf(4) * len(drawn)
    assert abs((np.abs(drawn) > 4).sum() - expected) < 4 * math.sqrt(expected)
    assert abs(np.corrcoef(np.split(drawn**2, 2))[0, 1]) < 0.003


def test_four_rectangular_inputs_as_in_jcgm_101_9_2_3():
    found = simulated("y = a + b + c + d", **dict.fromkeys("abcd", limits("rectangular", 3**0.5)))
    exact = 2 * math.sqrt(3) * (2 - 0.6**0.25)
    assert [found["u"], found["low"], found["high"]] == pytest.approx([2, -exact, exact], abs=0.025)


def test_an_input_with_finite_dof_is_a_scaled_t():
    found = simulated("y = x", x={"value": 10, "u": 2, "dof": 6})
    assert [found["u"], found["high"]] == pytest.approx([2 * 1.5**0.5, 10 + 2 * 2.447], abs=0.04)


def test_unequal_limits_move_the_mean_and_components_add():
    parts = [
        {"distribution": "rectangular", "below": 1, "above": 3},
        {"distribution": "bimodal", "half_width": 1},
    ]
    found = simulated("y = x", x={"value": 0, "components": parts})
    assert [found["mean"], found["u"]] == pytest.approx([1, math.sqrt(7 / 3)], abs=0.01)
    assert not found["confirms_linear"]


@pytest.mark.parametrize("r", [-1, -0.6, 0.5, 1])
@pytest.mark.parametrize("shape", ["normal", "rectangular", "bimodal", "arcsine"])
def test_correlated_inputs_keep_their_coefficient(shape, r):
    x = {"value": 1, "u": 1, "distribution": shape}
    found = simulated("y = a + b", options(200_000, correlations=[["a", "b", r]]), a=x, b=x)
    assert found["u"] == pytest.approx(math.sqrt(2 + 2 * r), rel=0.006, abs=1e-6)


def test_a_correlation_that_the_shapes_forbid_is_told():
    asked = options(1000, correlations=[["a", "b", 1]])
    found = simulated("y = a + b", asked, a=(0, 1), b=limits("bimodal", 1))
    assert "correlation of 0.80, not 1.00" in found["warnings"][0]


def test_simultaneous_readings_are_a_multivariate_t():
    a, b = {"observations": [1, 2, 3, 4, 5, 6]}, {"observations": [2, 1, 6, 3, 9, 4]}
    found = budget("y = a + b", options(simultaneous=[["a", "b"]]), a=a, b=b)
    sums = np.add(a["observations"], b["observations"])
    low, high = stats.t.interval(0.95, 5, sums.mean(), stats.sem(sums))
    assert [found["monte_carlo"][end] for end in ("low", "high")] == pytest.approx(
        [low, high], abs=0.06
    )


@pytest.mark.parametrize("trials", [None, 100_001])
def test_a_seed_repeats_whatever_the_threads_and_the_order_of_inputs(trials):
    inputs = {"a": (1, 0.1), "b": limits("triangular", 0.2, 2), "c": {"observations": [1, 2, 3, 5]}}

    def run(seed, threads, order):
        asked = {"monte_carlo": {"trials": trials, "seed": seed, "threads": threads}}
        return simulated(
            "y = a*b + c/99",
            asked | {"correlations": [["a", "b", 0.3]]},
            **{n: inputs[n] for n in order},
        )

    assert run(7, 1, "abc") == run(7, 2, "cba") == run(7, 5, "bca") != run(8, 1, "abc")


@pytest.mark.parametrize("u", [1.0, 3.0])
def test_an_adaptive_run_settles_and_confirms_a_linear_model(u):
    found = simulated("y = a + b", options(None), a=(5, 0.6 * u), b=(5, 0.8 * u))
    assert (found["stable"], found["confirms_linear"], found["tolerance"]) == (True, True, 0.05)
    assert [found["u"], found["high"]] == pytest.approx([u, 10 + 1.96 * u], abs=0.05)
    assert found["trials"] < 2_000_000


def test_the_standard_errors_are_the_scatter_between_seeds():
    runs = [simulated("y = exp(x)", options(5000, seed), x=(0, 0.3)) for seed in range(120)]
    for key in ("mean", "u", "low", "high"):
        claimed = np.mean([run["standard_errors"][key] for run in runs])
        assert claimed == pytest.approx(np.std([run[key] for run in runs]), rel=0.2)


def test_trials_outside_the_domain_are_counted():
    found = simulated("y = sqrt(x)", x=(1, 1))
    assert found["failed_trials"] / found["trials"] == pytest.approx(stats.norm.cdf(-1), abs=0.003)
    assert "gave no valid result" in found["warnings"][0]
    bins = found["histogram"]
    assert bins["below"] + sum(bins["counts"]) + bins["above"] == 400_000 - found["failed_trials"]


def test_a_model_without_a_slope_still_has_a_distribution():
    found = budget("y = sqrt(a^2 + b^2)", options(), a=(0, 1), b=(0, 1))
    assert (found["u"], found["monte_carlo"]["confirms_linear"]) == (None, False)
    assert found["monte_carlo"]["mean"] == pytest.approx(math.sqrt(math.pi / 2), abs=0.005)


def test_exact_inputs_give_one_value():
    found = simulated("y = x/3", options(None), x=(0.1, 0))
    assert (found["u"], found["low"], found["confirms_linear"]) == (0, 0.1 / 3, True)


def test_buffers_are_not_reused_while_still_needed():
    model = "s = a*a\nt = s + b\ny = t*s - s*s - s*b + a"
    assert simulated(model, options(1000), a=(2, 1), b=(3, 1))["u"] == pytest.approx(1, abs=0.08)


def test_too_much_work_is_refused_at_once():
    assert "monte_carlo.trials" in refusal("y = x", options(10**9), x=(0, 1))
    assert "model of this size" in refusal("y = x" + "+sin(x)" * 500, options(10**6), x=(0, 1))


@pytest.mark.parametrize("x", [(1, 0.2), limits("rectangular", 1), {"observations": [1, 2, 4]}])
def test_another_stream_verifies_and_a_changed_figure_does_not(x):
    stored = budget("y = x", options(100_000), x=x)
    for seed in range(10, 25):
        other = budget("y = x", options(100_000, seed), x=x)
        other["monte_carlo"]["seed"] = 3
        assert compare_budgets(stored, other) == []
    for key in ("low", "high", "shortest_high", "failed_trials", "trials"):
        changed = copy.deepcopy(stored)
        changed["monte_carlo"][key] += 1000 if "trials" in key else stored["u"]
        assert compare_budgets(changed, stored), key
    changed = copy.deepcopy(stored)
    changed["monte_carlo"]["confirms_linear"] ^= True
    assert "confirms_linear" in compare_budgets(changed, stored)[0]
    assert "expanded" in compare_budgets(stored | {"expanded": 1.0}, stored)[0]
