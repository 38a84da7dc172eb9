"""Budgets and Monte Carlo beside GTC and MetroloPy: `python -m benchmarks.uncertainty`.

The contenders take turns, and the best time of each counts. Flowlab's includes reading the model,
the linear budget and the histogram. Needs the extra `benchmark`.
"""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import GTC
import metrolopy
import numpy as np

from flowlab.calc import parse
from flowlab.metrology.budget.linear import prepare, propagate
from flowlab.metrology.budget.results import compute
from flowlab.metrology.budget.spec import Budget

MODEL = "q = (m1 - m0)/((t + dt)*rho)*(1 - ra/rp)/(1 - ra/rho)"
NORMAL = {"m1": (8620.0, 0.5), "m0": (3235.0, 0.5), "t": (40.0, 0.002), "rho": (998.2, 0.02)}
RECTANGULAR = {"dt": (0.0, 0.01), "ra": (1.21, 0.05), "rp": (8000.0, 100.0)}
BUDGET = {
    "model": MODEL,
    "coverage_probability": 0.95,
    "inputs": {name: {"value": x, "u": u} for name, (x, u) in NORMAL.items()}
    | {
        name: {"value": x, "distribution": "rectangular", "half_width": a}
        for name, (x, a) in RECTANGULAR.items()
    },
}
RUNS = 10_000


def flow(m1: Any, m0: Any, t: Any, rho: Any, dt: Any, ra: Any, rp: Any) -> Any:
    return (m1 - m0) / ((t + dt) * rho) * (1 - ra / rp) / (1 - ra / rho)


def our_trials(trials: int, threads: int) -> list[float]:
    asked = {"monte_carlo": {"trials": trials, "threads": threads}}
    found = compute(parse(Budget, BUDGET | asked))["monte_carlo"]
    return [found[key] for key in ("u", "low", "high", "shortest_low", "shortest_high")]


def their_trials(trials: int) -> list[float]:
    inputs = {name: metrolopy.gummy(x, u) for name, (x, u) in NORMAL.items()}
    for name, (x, a) in RECTANGULAR.items():
        inputs[name] = metrolopy.gummy(metrolopy.UniformDist(center=x, half_width=a))
    q = flow(**inputs)
    q.p = 0.95
    q.sim(trials)
    q.cimethod = "symmetric"
    symmetric = q.cisim
    q.cimethod = "shortest"
    return [q.usim, *symmetric, *q.cisim]


def our_budgets(readings: dict[str, Any]) -> Any:
    return propagate(prepare(parse(Budget, BUDGET)), readings).expanded


def their_budgets(readings: dict[str, Any]) -> Any:
    expanded = []
    for row in zip(*(column.tolist() for column in readings.values()), strict=True):
        read = dict(zip(readings, row, strict=True))
        inputs = {name: GTC.ureal(read.get(name, x), u) for name, (x, u) in NORMAL.items()}
        inputs |= {
            name: GTC.ureal(x, GTC.type_b.uniform(a)) for name, (x, a) in RECTANGULAR.items()
        }
        q = flow(**inputs)
        expanded.append(GTC.reporting.k_factor(q.df, 95) * q.u)
    return np.array(expanded)


def best_times(rounds: int, *contenders: Callable[[], Any]) -> list[float]:
    times = np.empty((rounds, len(contenders)))
    for turn, index in np.ndindex(times.shape):
        start = time.perf_counter()
        contenders[index]()
        times[turn, index] = time.perf_counter() - start
    return times.min(axis=0).tolist()


def peak_mb(work: Callable[[], Any]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    million = 10**6
    ours, theirs = our_trials(million, 1), their_trials(million)
    np.testing.assert_allclose(ours[:3], theirs[:3], atol=0.02 * ours[0], rtol=0)
    np.testing.assert_allclose(ours[3:], theirs[3:], atol=0.2 * ours[0], rtol=0)
    peer, one, two = best_times(
        15,
        lambda: their_trials(million),
        lambda: our_trials(million, 1),
        lambda: our_trials(million, 2),
    )
    print(f"A million trials with both intervals. MetroloPy: {peer * 1e3:.0f} ms")
    print(f"  one thread:  {one * 1e3:.1f} ms, {peer / one:.1f} times as fast")
    print(f"  two threads: {two * 1e3:.1f} ms, {peer / two:.1f} times as fast")
    print(f"Peak allocation. MetroloPy, a million: {peak_mb(lambda: their_trials(million)):.0f} MB")
    print(f"  a million:   {peak_mb(lambda: our_trials(million, 2)):.1f} MB")
    print(f"  ten million: {peak_mb(lambda: our_trials(10 * million, 2)):.0f} MB")

    random = np.random.default_rng(1)
    readings = {name: x * random.uniform(0.9, 1.1, RUNS) for name, (x, _) in NORMAL.items()}
    np.testing.assert_allclose(our_budgets(readings), their_budgets(readings), rtol=1e-9)
    peer, own = best_times(3, lambda: their_budgets(readings), lambda: our_budgets(readings))
    print(f"{RUNS} budgets. GTC: {peer * 1e3:.0f} ms")
    print(f"  one pass:    {own * 1e3:.1f} ms, {peer / own:.0f} times as fast")


if __name__ == "__main__":
    main()
