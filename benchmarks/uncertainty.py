"""Budgets and Monte Carlo beside GTC and MetroloPy: `python -m benchmarks.uncertainty`.

The contenders take turns, and the best time of each counts. Flowlab's includes reading the model,
the linear budget and the histogram. Needs the extra `benchmark`.
"""

import os
import platform
import re
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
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
RUNS, SEEDS = 10_000, 200


def flow(m1: Any, m0: Any, t: Any, rho: Any, dt: Any, ra: Any, rp: Any) -> Any:
    return (m1 - m0) / ((t + dt) * rho) * (1 - ra / rp) / (1 - ra / rho)


def our_trials(trials: int, threads: int, **options: Any) -> list[float]:
    asked = {"monte_carlo": {"trials": trials, "threads": threads, **options}}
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


def scatter_of_ends(trials: int, **options: Any) -> float:
    """How much the symmetric interval's ends differ from seed to seed, as a share of u."""
    found = np.array([our_trials(trials, 1, seed=seed, **options) for seed in range(SEEDS)])
    return float(np.sqrt(found[:, 1:3].var(axis=0, ddof=1).mean()) / found[0, 0])


def compare_sobol(random_trials: int) -> None:
    """MetroloPy's trials are random too, so they scatter as ours do."""
    wanted, counts = scatter_of_ends(random_trials), (2**16, 2**17)
    runs = [partial(our_trials, count, 1, sampling="sobol") for count in counts]
    peer, *own = best_times(15, lambda: their_trials(random_trials), *runs)
    print(f"Scatter of the interval's ends. {random_trials} random trials: {wanted:.5f} u")
    for count, seconds in zip(counts, own, strict=True):
        scatter, ratio = scatter_of_ends(count, sampling="sobol"), peer / seconds
        # The time of random trials goes as one over the square of their scatter.
        at_equal_scatter = ratio * (wanted / scatter) ** 2
        print(
            f"  {count} Sobol points: {scatter:.5f} u, {ratio:.1f} times as fast as MetroloPy, "
            f"or {at_equal_scatter:.1f} times at equal scatter"
        )


def processor() -> str:
    with suppress(OSError, TypeError):
        return re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[1]
    return platform.processor()


def main() -> None:
    million = 10**6
    print(f"{processor()}; turned off: {os.environ.get('NPY_DISABLE_CPU_FEATURES', 'nothing')}")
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
    compare_sobol(million)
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
