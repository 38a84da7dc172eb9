"""Running a model on chunks of trials that stay in the processor's cache."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.random import SFC64, Generator, SeedSequence

from flowlab.metrology.budget.evaluation import evaluate
from flowlab.metrology.budget.linear import Model
from flowlab.metrology.budget.operations import OPERATIONS
from flowlab.metrology.budget.sampling import Correlated, Independent
from flowlab.metrology.core.spec import Array

CHUNK = 2**15
_OVERHEAD = 15.0
"""The cost of a trial's moments and its place in the sort."""


class Moments(NamedTuple):
    """The moments of a chunk's valid trials: the sums are of powers of distances from the mean."""

    valid: int
    mean: float
    squares: float
    fourths: float


class Plan:
    """A model as calls on a few reused buffers. Steps without an uncertain input are constants."""

    def __init__(self, model: Model):
        steps, used = model.program.steps, model.program.inputs
        alone = {name: Independent(model.estimates[name]) for name in used}
        self.samplers: dict[str, Any] = {n: each for n, each in alone.items() if each.laws}
        for group in model.groups:
            if len(members := [model.estimates[n] for n in group.names if n in self.samplers]) > 1:
                together = Correlated(group, members)
                self.samplers |= dict.fromkeys(together.names, together)
        self.constants = [result.item() for result in evaluate(model.program, model.values)]
        last_use = {a: index for index, step in enumerate(steps) for a in step.arguments}
        self.calls: list[tuple[Any, tuple[int, ...], list[int]]] = []
        self.buffer_of: dict[int, int] = {}
        self.buffers, self.cost = 0, _OVERHEAD
        free: list[int] = []
        for index, step in enumerate(steps):
            if step.name in self.samplers and index not in self.buffer_of:
                call = self.samplers[step.name]
                outs = [used[name] for name in call.names]
            elif varying := {a for a in step.arguments if a in self.buffer_of}:
                call, outs = OPERATIONS[step.operation], [index]
                free += [self.buffer_of[a] for a in sorted(varying) if last_use[a] == index]
            else:
                continue
            for out in outs:
                self.buffer_of[out] = free.pop() if free else self._new_buffer()
            self.calls.append((call, step.arguments, outs))
            self.cost += call.cost
        self.chunk = CHUNK if self.buffers <= 32 else CHUNK // 16

    def _new_buffer(self) -> int:
        self.buffers += 1
        return self.buffers - 1

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(w for each in self.samplers.values() for w in each.warnings))

    @property
    def least_dof(self) -> float:
        return min((law.dof for s in self.samplers.values() for law in s.laws), default=np.inf)

    @property
    def normal_coordinates(self) -> list[bool]:
        """For each number that a trial draws, whether it is normal, or else a share from 0 to 1."""
        samplers = (call for call, arguments, _outs in self.calls if not arguments)
        return [each for sampler in samplers for each in sampler.normal_coordinates]

    def run(self, seed: int, chunks: Iterable[int], results: Array) -> dict[int, Moments]:
        """Fill these chunks of `results`. Each has its own stream, whichever thread runs it."""
        space = np.empty((max(self.buffers, 1), self.chunk))
        moments = {}
        with np.errstate(all="ignore"):
            for chunk in chunks:
                out = results[chunk * self.chunk : (chunk + 1) * self.chunk]
                random = Generator(SFC64(SeedSequence(seed, spawn_key=(chunk,))))
                self.fill(partial(_draw, random), space[:, : len(out)], out)
                moments[chunk] = moments_of(out, space[0])
        return moments

    def fill(self, draw: Callable[[Any, list[Array]], None], space: Array, out: Array) -> None:
        """Put trials into `out`. `draw` has a sampler fill the buffers of its inputs."""
        buffers = list(space)
        held: list[Any] = list(self.constants)
        for index, buffer in self.buffer_of.items():
            held[index] = buffers[buffer]
        held[-1] = out
        if not self.calls:
            out[:] = self.constants[-1]
        for call, arguments, outs in self.calls:
            if arguments:
                call.apply(*[held[a] for a in arguments], out=held[outs[0]])
            else:
                draw(call, [held[index] for index in outs])


def _draw(random: Generator, sampler: Any, outs: list[Array]) -> None:
    sampler.draw(random, outs)


def moments_of(trials: Array, spare: Array) -> Moments:
    """Return a chunk's moments. Trials outside the model's domain become NaN."""
    total = trials.sum()
    if not np.isfinite(total):
        finite = np.isfinite(trials)
        trials[~finite] = np.nan
        trials = trials[finite]
        total = trials.sum()
    if not len(trials):
        return Moments(0, 0.0, 0.0, 0.0)
    mean = total / len(trials)
    squares = np.subtract(trials, mean, out=spare[: len(trials)])
    squares *= squares
    return Moments(len(trials), mean, squares.sum(), np.einsum("i,i", squares, squares))
