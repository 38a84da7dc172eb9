"""Sobol sampling against distributions that are known exactly, and tails against a full sort."""

import math

import numpy as np
import pytest
from scipy import stats

from flowlab.calc.methods.uncertainty import compare_budgets
from flowlab.jobs.runner import drain
from flowlab.metrology.budget.tails import Tails
from tests.budgets.support import budget, limits

T5 = {"value": 0, "u": 1, "dof": 5}
UNIT = {"value": 0, "u": 1}
PAIR = {"correlations": [["a", "b", 0.5]]}


def sobol(model, inputs, more=None, **options):
    asked = {"monte_carlo": {"sampling": "sobol", "trials": 2**16, **options}}
    return budget(model, {"coverage_probability": 0.95, **asked, **(more or {})}, **inputs)


@pytest.mark.parametrize(
    ("model", "inputs", "more", "high"),
    [
        ("y = 3*a - 4*b", {"a": UNIT, "b": UNIT}, {}, stats.norm.ppf(0.975, scale=5)),
        ("y = a**2 + b**2", {"a": UNIT, "b": UNIT}, {}, stats.chi2.ppf(0.975, 2)),
        ("y = a", {"a": T5}, {}, stats.t.ppf(0.975, 5)),
        ("y = a", {"a": limits("arcsine", 1)}, {}, math.sin(0.95 * math.pi / 2)),
        ("y = a", {"a": limits("triangular", 1)}, {}, 1 - math.sqrt(0.05)),
        ("y = a + b", {"a": UNIT, "b": UNIT}, PAIR, stats.norm.ppf(0.975, scale=3**0.5)),
        ("y = a + b", {"a": T5, "b": T5}, PAIR, stats.t.ppf(0.975, 5, scale=3**0.5)),
    ],
)
def test_the_interval_is_the_exact_one(model, inputs, more, high):
    found = sobol(model, inputs, more)["monte_carlo"]
    assert found["high"] == pytest.approx(high, rel=0.005)


def test_the_stated_error_covers_the_real_one_in_jcgm_101_9_2_3():
    inputs = dict.fromkeys("abcd", limits("rectangular", 3**0.5))
    exact = 2 * math.sqrt(3) * (2 - 0.6**0.25)
    runs = [sobol("y = a+b+c+d", inputs, trials=2**13, seed=n)["monte_carlo"] for n in range(60)]
    misses = np.array([run["high"] - exact for run in runs])
    stated = np.array([run["standard_errors"]["high"] for run in runs])
    assert np.mean(np.abs(misses) <= 2 * stated) >= 0.9
    assert np.median(stated) < 2 * misses.std()


def test_threads_change_nothing_and_the_count_is_a_power_of_two():
    inputs = {"a": UNIT, "b": limits("rectangular", 1)}
    one, three = (sobol("y = a*b + a", inputs, trials=5000, threads=n) for n in (1, 3))
    assert one == three
    assert one["monte_carlo"]["trials"] == 4096
    one["monte_carlo"]["high"] *= 1.5
    assert any("high" in fault for fault in compare_budgets(one, three))


def test_trials_outside_the_domain_are_counted_and_an_open_count_ends_when_stable():
    found = sobol("y = sqrt(a)", {"a": {"value": 1, "u": 1}}, trials=None)["monte_carlo"]
    assert found["failed_trials"] / found["trials"] == pytest.approx(stats.norm.cdf(-1), abs=1e-3)
    assert found["stable"]


def test_a_saved_budget_runs_and_is_drafted_with_sobol_points(api):
    client, definition = api("operator"), {"model": "y = a", "inputs": {"a": UNIT}}
    saved = client.post("/api/v1/budgets/", {"title": "One", "definition": definition}).json()
    client.post("/api/v1/simulations/", {"budget": saved["id"], "sampling": "sobol"})
    drain()
    draft = client.post("/api/v1/reports/", {"kind": "budget", "budget": saved["id"]}).json()
    assert '"sampling":"sobol"' in client.get(f"/api/v1/reports/{draft['id']}/snapshot/").text


@pytest.mark.parametrize("shape", ["normal", "skewed", "two values", "constant", "rising"])
def test_tails_give_what_a_full_sort_gives(shape):
    normal = np.random.default_rng(1).normal(size=100_003)
    values = {
        "normal": normal,
        "skewed": np.exp(normal),
        "two values": np.sign(normal),
        "constant": np.ones_like(normal),
        "rising": np.sort(normal),
    }[shape]
    ordered, tails = np.sort(values), Tails(values.copy(), 5010)
    ranks = [0, 2500, 5009, 94_993, 97_500, 100_002]
    assert [tails[rank] for rank in ranks] == ordered[ranks].tolist()
    assert tails.shortest(95_003) == np.argmin(ordered[95_003:] - ordered[:5000])
    found = tails.histogram(ordered[2500], ordered[97_500])
    assert found["below"] + sum(found["counts"]) + found["above"] == len(values)
    if shape != "constant":
        counts, _ = np.histogram(values, 60, (found["start"], found["stop"]))
        assert found["counts"] == counts.tolist()
