"""Trials at scrambled Sobol points, which cover the inputs more evenly than random ones do.

Such trials are not independent, so their own scatter says nothing of a figure's error. They are
therefore made as several replicates, each with its own random digital shift of the scrambled
points, and the error follows from how the replicates differ.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import SFC64, Generator
from scipy.special import ndtri

from flowlab.metrology.budget.trials import Moments, Plan, moments_of
from flowlab.metrology.core.spec import Array

REPLICATES = 8
WIDENING = 1.2
"""Student's t for 7 degrees of freedom divided by 2, so that twice an error covers 95 %."""
_BITS = 30
_MOST_COORDINATES = 2**18


def usable_count(trials: int) -> int:
    """Return the most trials, up to so many, that give each replicate a power of two.

    >>> usable_count(200_000)
    131072
    """
    return max(1 << (trials.bit_length() - 1), 16 * REPLICATES)


class Axes:
    """Turns Sobol points into the inputs' coordinates, so that the best axes do the most work.

    The first axes of a Sobol sequence are the most even. Independent normal values stay so when
    they are reflected, so the one mixture of them that moves the result gets an axis of its own.
    That choice changes how fast the trials converge, and never what they converge to.
    """

    def __init__(self, plan: Plan):
        normal = np.array(plan.normal_coordinates, dtype=bool)
        self.normal = np.flatnonzero(normal)
        effects = _effects(plan, normal)
        together = math.hypot(*effects[self.normal])
        self.mirror = np.zeros(len(self.normal))
        if 0 < together < math.inf:
            self.mirror = effects[self.normal] / together
            self.mirror[0] += math.copysign(1, self.mirror[0])
            self.mirror *= math.sqrt(2) / math.hypot(*self.mirror)
            effects[self.normal] = 0
            effects[self.normal[0]] = together
        self.axis_of = np.argsort(np.argsort(-np.abs(effects), kind="stable"))

    def coordinates(self, cells: Any) -> Iterator[Array]:
        """`cells` has a row of whole numbers for each axis, and a column for each point."""
        # The middle of a cell is never 0, whose normal quantile is infinite.
        found = cells[self.axis_of] + 0.5
        found *= 2.0**-_BITS
        normal = ndtri(found[self.normal])
        # Unlike a matrix product, einsum adds in one order on any number of threads.
        found[self.normal] = normal - np.outer(self.mirror, np.einsum("i,ij", self.mirror, normal))
        return iter(found)


def _effects(plan: Plan, normal: Any) -> Array:
    """Return how far the result moves when each coordinate alone goes from -u to +u."""
    count = len(normal)
    middle, step = np.where(normal, 0.0, 0.5)[:, None], np.diag(np.where(normal, 1.0, 12**-0.5))
    results = np.empty(2 * count)
    place = partial(_place, iter(np.hstack([middle + step, middle - step])))
    plan.fill(place, np.empty((max(plan.buffers, 1), 2 * count)), results)
    effects: Array = np.nan_to_num(results[:count] - results[count:], posinf=0, neginf=0)
    return effects


def run(plan: Plan, seed: int, replicates: range, results: Array) -> dict[int, Moments]:
    """Fill these replicates' parts of `results`. Each is the same on any thread."""
    from scipy.stats.qmc import Sobol  # It takes a second to import.

    each = len(results) // REPLICATES
    dimensions = max(len(plan.normal_coordinates), 1)
    size = min(each, plan.chunk, usable_count(_MOST_COORDINATES // dimensions))
    space, random = np.empty((max(plan.buffers, 1), size)), Generator(SFC64(seed))
    shifts = random.integers(2**_BITS, size=(REPLICATES, dimensions, 1), dtype=np.int32)
    engine, parts = Sobol(dimensions, bits=_BITS, rng=random), results.reshape(REPLICATES, each)
    with np.errstate(all="ignore"):
        axes = Axes(plan)
        for start in range(0, each, size):
            cells = (engine.random(size).T * 2**_BITS).astype(np.int32, order="C")
            for replicate in replicates:
                place = partial(_place, axes.coordinates(cells ^ shifts[replicate]))
                plan.fill(place, space, parts[replicate, start : start + size])
        return {replicate: moments_of(parts[replicate], np.empty(each)) for replicate in replicates}


def _place(coordinates: Iterator[Array], sampler: Any, outs: list[Array]) -> None:
    sampler.place(coordinates, outs)


def error_of_mean(figures: Array) -> float:
    """Return the standard error of the mean of a figure that each replicate gives."""
    return WIDENING * float(np.std(figures, ddof=1)) / math.sqrt(REPLICATES)


def error_of_count(trials: Array, limit: float) -> float:
    """Return the standard error of the number of trials that lie at or below a limit."""
    counts = np.count_nonzero(trials.reshape(REPLICATES, -1) <= limit, axis=1)
    return REPLICATES * error_of_mean(counts)
