"""Drawing the inputs of a Monte Carlo run (JCGM 101, 6.4)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import gammainccinv, ndtr, ndtri, stdtrit

from flowlab.metrology.budget.correlation import Group
from flowlab.metrology.budget.inputs import Estimate
from flowlab.metrology.core.coverage import DIVISORS
from flowlab.metrology.core.spec import Array

_TURN = np.float32(2 * math.pi / 2**32)
_QUARTER_TURN = 2**14
_COSINES = np.cos((np.arange(5 * _QUARTER_TURN) + 0.5) * math.pi / 2**15).astype(np.float32)
_GRID = np.linspace(-7, 7, 5601)


@dataclass(frozen=True)
class Law:
    """A distribution about zero: a Type B shape of deviation `u`, or `u` times Student's t."""

    shape: str
    u: float
    dof: float = math.inf

    @property
    def cost(self) -> float:
        return 30.0 if self.shape == "student" else 5.0

    def draw(self, random: Generator, out: Array) -> None:
        count = len(out)
        if self.shape == "normal":
            out[:] = normal(random, count)
            out *= self.u
        elif self.shape == "student":
            out[:] = normal(random, count)
            out *= self.u * _student_factor(random, self.dof, count)
        else:
            half_width = self.u * DIVISORS[self.shape]
            # Whole numbers spread evenly from -2^31 to 2^31.
            out[:] = _bits(random, count, np.int32)
            if self.shape == "rectangular":
                out *= half_width / 2**31
            elif self.shape == "triangular":
                out += _bits(random, count, np.int32)
                out *= half_width / 2**32
            elif self.shape == "bimodal":
                np.copysign(half_width, out, out=out)
            else:
                out[:] = np.sin(out.astype(np.float32) * _TURN)
                out *= half_width

    @property
    def is_bounded(self) -> bool:
        return self.shape not in ("normal", "student")

    def at(self, coordinates: Array) -> Array:
        """Return the values at these shares of a bounded law, or else at these normal ranks."""
        if self.shape == "rectangular":
            return (coordinates - 0.5) * (self.u * math.sqrt(12))
        return self.u * self.from_normal()(ndtri(coordinates) if self.is_bounded else coordinates)

    def from_normal(self) -> Callable[[Array], Array]:
        """Return a function from a standard normal value to this law's of the same rank (u = 1)."""
        if self.shape == "student":
            table = _student_table(self.dof)
            return lambda z: np.interp(z, _GRID, table)
        return _FROM_NORMAL[self.shape]


@lru_cache(maxsize=1024)
def _student_table(dof: float) -> Array:
    return -np.sign(_GRID) * stdtrit(dof, ndtr(-np.abs(_GRID)))


@lru_cache(maxsize=16)
def _student_factor_table(dof: float) -> Array:
    """Return sqrt(nu / chi2) at the ranks of the grid's standard normal values."""
    return np.sqrt(dof / 2 / gammainccinv(dof / 2, ndtr(_GRID)))


_FROM_NORMAL: dict[str, Callable[[Array], Array]] = {
    "normal": lambda z: z,
    "rectangular": lambda z: math.sqrt(3) * (2 * ndtr(z) - 1),
    "triangular": lambda z: np.copysign(math.sqrt(6) * (1 - np.sqrt(2 * ndtr(-np.abs(z)))), z),
    "bimodal": lambda z: np.sign(z),
    "arcsine": lambda z: -math.sqrt(2) * np.cos(math.pi * ndtr(z)),
}


def normal(random: Generator, count: int) -> Any:
    """Draw standard normal values by the transform of Box and Muller (JCGM 101, annex C).

        z_1 = sqrt(-2 ln r_1) cos(2 pi r_2)        z_2 = sqrt(-2 ln r_1) sin(2 pi r_2)

    r_1 and r_2 are uniform from 0 to 1. In single precision this is several times as fast as
    NumPy's own method. A value is good to seven digits, and reaches 6.7. Only two draws in 10^11
    would lie beyond that. Sines are slow on a processor without vector instructions, so r_2 picks
    one of 65 536 evenly spread directions, which changes no moment below that order.

    >>> round(float(normal(np.random.default_rng(1), 100_000).std()), 1)
    1.0
    """
    half = (count + 1) // 2
    radius = _bits(random, half, np.uint32).astype(np.float32)
    radius += np.float32(0.5)
    radius *= np.float32(2.0**-32)
    np.log(radius, out=radius)
    radius *= np.float32(-2)
    np.sqrt(radius, out=radius)
    turns, pair = _bits(random, half, np.uint16).astype(np.intp), np.empty((2, half), np.float32)
    _COSINES.take(turns, out=pair[0], mode="clip")
    _COSINES[_QUARTER_TURN:].take(turns, out=pair[1], mode="clip")
    pair *= radius
    return pair.ravel()[:count]


def _bits(random: Generator, count: int, kind: Any) -> Any:
    return random.bit_generator.random_raw(count * np.dtype(kind).itemsize // 8 + 1).view(kind)[
        :count
    ]


def _student_factor(random: Generator, dof: float, count: int) -> Array:
    """Draw sqrt(nu / chi2), which turns a standard normal value into Student's t."""
    return np.sqrt(dof / 2 / random.standard_gamma(dof / 2, count))


def _law(shape: str, u: float, dof: float) -> Law:
    return Law(shape, u) if dof > 1e9 else Law("student", u, dof)


def _centre(each: Estimate) -> float:
    return each.value + sum(float(t.shift * t.scale(each.value)) for t in each.terms)


def _single_law(each: Estimate) -> Law:
    """Return one law for an input. The sum of several components is taken as normal, or as t."""
    shape = each.terms[0].distribution if len(each.terms) == 1 else "normal"
    return _law(shape, each.u(each.value).item(), float(np.asarray(each.dof(each.value)).item()))


class Independent:
    """One input, as the sum of its components."""

    def __init__(self, each: Estimate):
        self.names, self.centre = (each.name,), _centre(each)
        laws = [_law(t.distribution, float(t.u(each.value)), t.dof) for t in each.terms]
        self.laws = [law for law in ([_single_law(each)] if each.whole_dof else laws) if law.u > 0]
        self.cost = sum(law.cost for law in self.laws)
        self.normal_coordinates = [not law.is_bounded for law in self.laws]
        self.warnings: list[str] = []

    def draw(self, random: Generator, outs: list[Array]) -> None:
        [out] = outs
        self.laws[0].draw(random, out)
        for law in self.laws[1:]:
            law.draw(random, more := np.empty_like(out))
            out += more
        out += self.centre

    def place(self, coordinates: Iterator[Array], outs: list[Array]) -> None:
        """Take the values at given coordinates, in place of random ones."""
        [out] = outs
        out[:] = self.centre
        for law in self.laws:
            out += law.at(next(coordinates))


class Correlated:
    """Linked inputs: multivariate t if all have the same finite dof, or else a Gaussian copula."""

    def __init__(self, group: Group, estimates: list[Estimate]):
        self.names = tuple(each.name for each in estimates)
        self.centres = [_centre(each) for each in estimates]
        self.laws = [_single_law(each) for each in estimates]
        self.warnings: list[str] = []
        kept = [group.names.index(name) for name in self.names]
        matrix = group.matrix[np.ix_(kept, kept)]
        dofs = {law.dof for law in self.laws}
        self.shared_dof = dofs.pop() if len(dofs) == 1 else math.inf
        if self.shared_dof < math.inf:
            self.laws_of_rank = [_FROM_NORMAL["normal"]] * len(kept)
        else:
            self.laws_of_rank = [law.from_normal() for law in self.laws]
        if self.shared_dof < math.inf or {law.shape for law in self.laws} == {"normal"}:
            self.root, each = _root(matrix), 7.0
        else:
            self.root, each = self._matched_root(matrix), 60.0
        self.cost = 30 + len(kept) * (each + len(kept) / 2)
        self.normal_coordinates = [True] * (len(kept) + (self.shared_dof < math.inf))

    def draw(self, random: Generator, outs: list[Array]) -> None:
        count = len(outs[0])
        apart = np.array([normal(random, count) for _ in outs], dtype=np.float64)
        if self.shared_dof < math.inf:
            apart *= _student_factor(random, self.shared_dof, count)
        self._link(apart, outs)

    def place(self, coordinates: Iterator[Array], outs: list[Array]) -> None:
        """Take the values at given coordinates, in place of random ones."""
        apart = np.array([next(coordinates) for _ in outs])
        if self.shared_dof < math.inf:
            apart *= np.interp(next(coordinates), _GRID, _student_factor_table(self.shared_dof))
        self._link(apart, outs)

    def _link(self, apart: Array, outs: list[Array]) -> None:
        for index, out in enumerate(outs):
            # Unlike a matrix product, einsum adds in one order on any number of threads.
            linked = np.einsum("i,ij", self.root[index], apart)
            np.multiply(self.laws_of_rank[index](linked), self.laws[index].u, out=out)
            out += self.centres[index]

    def _matched_root(self, wanted: Array) -> Array:
        """Return the root of the normal correlations that give the wanted ones between the shapes.

        In Hermite polynomials, the correlation after the transforms is a power series in the
        correlation before them (Mehler's formula), which bisection inverts.
        """
        weights = np.exp(-(_GRID**2) / 2)
        hermite = [np.ones_like(_GRID), _GRID]
        for n in range(2, 60):
            hermite.append((_GRID * hermite[-1] - math.sqrt(n - 1) * hermite[-2]) / math.sqrt(n))
        shapes = np.array([transform(_GRID) for transform in self.laws_of_rank])
        shapes /= np.sqrt(np.average(shapes**2, axis=1, weights=weights))[:, None]
        series = np.einsum("ix,nx->ni", shapes * weights / weights.sum(), np.array(hermite))
        # What the series leaves out is lumped into its last term, so that r = 1 stays 1.
        series[-1] = np.sqrt(np.maximum(1 - (series[:-1] ** 2).sum(axis=0), 0))
        products = series[:, :, None] * series[:, None, :]

        def after(before: Array) -> Any:
            return np.polynomial.polynomial.polyval(before, products, tensor=False)

        low, high = -np.ones_like(wanted), np.ones_like(wanted)
        for _ in range(40):
            middle = (low + high) / 2
            short = after(middle) < wanted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        root = _root(np.where((np.abs(wanted) == 1) | (wanted == 0), wanted, high))
        reached = after(np.clip(root @ root.T, -1, 1))
        miss = np.triu(np.abs(reached - wanted), 1)
        if miss.max() > 0.01:
            i, j = np.unravel_index(np.argmax(miss), miss.shape)
            self.warnings.append(
                f"With their distributions, {self.names[i]} and {self.names[j]} were drawn with "
                f"a correlation of {reached[i, j]:.2f}, not {wanted[i, j]:.2f}."
            )
        return root


def _root(matrix: Array) -> Array:
    """Return R such that R R' is the matrix. Unlike Cholesky's factor, it exists for r = 1."""
    values, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(np.where(values > 1e-12, values, 0.0))) @ vectors.T
    return root / np.linalg.norm(root, axis=1, keepdims=True)
