"""From what is stated about an input to its standard uncertainty (ISO 5168, 6 and 7)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from flowlab.metrology.budget.dimensions import unit_at
from flowlab.metrology.budget.language import NAME
from flowlab.metrology.budget.spec import Input, Source
from flowlab.metrology.budget.units import Unit
from flowlab.metrology.core.coverage import DIVISORS, effective_dof, root_sum_square
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Array, Values
from flowlab.metrology.stats import statistics

_ALWAYS = {"label", "dof", "reliability_rel"}
_TYPE_A = {"observations", "std", "pooled"}
_TYPE_B = {
    "u": {"distribution"},
    "expanded": {"k", "distribution"},
    "half_width": {"distribution"},
    "below": {"above", "distribution", "conservative"},
}
"""Each way of stating a Type B uncertainty, with the keys that may go with it."""


@dataclass(frozen=True, kw_only=True)
class Term:
    """One row of a budget. Its standard uncertainty is `stated` divided by `divisor`."""

    label: str
    type: str
    distribution: str
    stated: float
    divisor: float
    dof: float
    shift: float = 0.0
    """The distance from the value to the middle of unequal limits."""
    proportional: bool = False
    """Whether `stated` and `shift` are fractions of the value."""

    def scale(self, value: Values) -> Values:
        return np.abs(value) if self.proportional else 1.0

    def u(self, value: Values) -> Values:
        return self.stated / self.divisor * self.scale(value)


@dataclass(frozen=True)
class Estimate:
    """An input's value, with the terms of its uncertainty."""

    name: str
    value: float
    unit: Unit
    terms: tuple[Term, ...]
    whole_dof: float | None = None
    """Degrees of freedom that were stated for all components together, in place of their own."""
    unstated: bool = False
    """Whether it is exact only because no uncertainty was given."""

    def u(self, value: Values) -> Array:
        return root_sum_square([term.u(value) for term in self.terms])

    def dof(self, value: Values) -> Values:
        if self.whole_dof or len(self.terms) == 1:
            return self.whole_dof or self.terms[0].dof
        return effective_dof([t.u(value) for t in self.terms], [t.dof for t in self.terms])


def estimate(name: str, given: Input) -> Estimate:
    """Return an input's value and the terms of its uncertainty (ISO 5168, 6 and 7).

        from n readings         u = s / sqrt(n)
        from a certificate      u = U / k
        from limits of ±a       u = a / sqrt(3) if rectangular, a / sqrt(6) if triangular,
                                a / sqrt(2) if arcsine, and a if bimodal
        from unequal limits     a = (below + above) / 2, or the larger one if `conservative`
        from components         u = sqrt(sum(u_i^2))

    All are in the input's own unit, and none may be negative.

    >>> estimate("m", Input(value=100, expanded=0.5, k=2)).u(100).item()
    0.25
    """
    place = f"inputs.{name:.60}"
    if not NAME.fullmatch(name) or len(name) > 60:
        raise _refusal(
            place, "a name has up to 60 letters, digits and _, and must not start with a digit"
        )
    if given.name not in ("", name):
        raise _refusal(place, f"it is also named {given.name}")
    unit = unit_at(given.unit, place, place)
    if given.components is None and not _given_keys(given) - {"label"}:
        exact = _term(Source(label=given.label, u=0), unit, place)
        return Estimate(name, _value(given, place), unit, (exact,), unstated=True)
    if given.components is None:
        return Estimate(name, _value(given, place), unit, (_term(given, unit, place),))
    if extra := sorted(_given_keys(given) - _ALWAYS):
        raise _refusal(place, f"with components, {extra[0]} belongs inside one of them")
    terms = tuple(
        _term(source, unit, f"{place}.components.{index}")
        for index, source in enumerate(given.components)
    )
    if (dof := _dof(given, place)) == math.inf:
        return Estimate(name, _value(given, place), unit, terms)
    terms = tuple(replace(term, dof=dof) for term in terms)
    return Estimate(name, _value(given, place), unit, terms, dof)


def _value(given: Input, place: str) -> float:
    observed = [s.observations for s in given.components or [given] if s.observations]
    mean = statistics.deviations(observed[0])[0] if len(observed) == 1 else None
    if given.value is None:
        if mean is None:
            raise _refusal(place, "give its value")
        return mean
    if given.observations and not math.isclose(given.value, mean or 0.0, rel_tol=1e-9):
        raise _refusal(
            place,
            f"the value is not the observations' mean, {mean:.9g}. Leave it out. If they only "
            "give the scatter, make them a component: a source with its own label",
        )
    return given.value


def _given_keys(source: Source) -> set[str]:
    return {key for key in Source.model_fields if getattr(source, key) is not None}


def _term(source: Source, unit: Unit, place: str) -> Term:
    keys = _given_keys(source) - _ALWAYS
    if keys & _TYPE_A:
        if extra := sorted(keys - _TYPE_A - {"n"}):
            raise _refusal(
                place, f"{extra[0]} cannot be combined with readings. Make each a component"
            )
        return _type_a(source, place)
    relative = {key for key in keys if key.endswith("_rel")}
    plain = {key.removesuffix("_rel") for key in keys} - {"full_scale"}
    ways = [key for key in sorted(keys) if key.removesuffix("_rel") in _TYPE_B]
    if not ways and "above" not in plain:
        raise _refusal(
            place,
            "give its uncertainty as u (0 if it is exact), as expanded and k, as a distribution "
            "with half_width or with below and above, as observations, or as components",
        )
    if len(ways) > 1:
        raise _refusal(
            place, f"give {ways[0]} or {ways[1]}, not both. For two sources, use components"
        )
    way = ways[0].removesuffix("_rel") if ways else "below"
    if extra := sorted(plain - _TYPE_B[way] - {way}):
        raise _refusal(place, f"{extra[0]} cannot be combined with {way}")
    if source.full_scale and not relative:
        raise _refusal(place, "full_scale needs a relative figure, such as half_width_rel")
    if relative and unit.scale and not source.full_scale:
        raise _refusal(
            place,
            "a temperature in °C or °F has an arbitrary zero, so its uncertainty cannot be "
            "relative (ISO 5168, 9). State it in degrees",
        )
    stated, shift = _amount(source, way, "_rel" if relative else "", place)
    return Term(
        label=source.label,
        type="B",
        distribution=source.distribution or "normal",
        stated=stated * (source.full_scale or 1.0),
        shift=shift * (source.full_scale or 1.0),
        divisor=_divisor(source, way, place),
        dof=_dof(source, place),
        proportional=bool(relative) and not source.full_scale,
    )


def _amount(source: Source, way: str, suffix: str, place: str) -> tuple[float, float]:
    """Return the stated size, and the shift from the value to the middle of the limits."""
    if way != "below":
        return getattr(source, way + suffix), 0.0
    limits = {"below", "above", "below_rel", "above_rel"} & _given_keys(source)
    if limits != {"below" + suffix, "above" + suffix}:
        raise _refusal(place, "give both below and above, or both below_rel and above_rel")
    below, above = getattr(source, "below" + suffix), getattr(source, "above" + suffix)
    if source.conservative:
        return max(below, above), 0.0
    return (below + above) / 2, (above - below) / 2


def _divisor(source: Source, way: str, place: str) -> float:
    if way == "u":
        return 1.0
    if way == "expanded":
        if source.k is None:
            raise _refusal(place, "give k with expanded. For “about 95 %” it is 2 (ISO 5168, 7.4)")
        return source.k
    if source.distribution not in DIVISORS:
        raise _refusal(place, f"limits need a distribution: {', '.join(DIVISORS)}")
    return DIVISORS[source.distribution]


def _type_a(source: Source, place: str) -> Term:
    readings, dof = source.observations or [], _dof(source, place)
    if source.std is not None and source.pooled:
        raise _refusal(place, "give std or pooled, not both")
    if source.std is not None:
        if dof == math.inf:
            raise _refusal(
                place, "a standard deviation from earlier work needs its degrees of freedom, dof"
            )
        std, own = source.std, dof
    elif source.pooled:
        try:
            pooled = statistics.pooled(statistics.Sets(sets=source.pooled))
        except Refusal:
            raise _refusal(place, "at least one pooled set needs two or more readings") from None
        std, own = pooled["std"], pooled["dof"]
    elif len(readings) < 2:
        raise _refusal(
            place,
            "one observation has no standard deviation. "
            "Give more, or std and dof from earlier work",
        )
    else:
        std, own = statistics.mean_and_std(readings)[1], len(readings) - 1
    return Term(
        label=source.label,
        type="A",
        distribution="normal",
        stated=std,
        divisor=math.sqrt(source.n or len(readings) or 1),
        dof=own if dof == math.inf else dof,
    )


def _dof(source: Source, place: str) -> float:
    """Return the degrees of freedom, as stated or from the reliability of u (ISO 5168, C.3).

        nu = 1 / (2 r^2)

    r is the relative uncertainty of u, up to 0.7. If u is known to a quarter, nu is 8:

    >>> _dof(Source(u=1, reliability_rel=0.25), "x")
    8.0
    """
    if source.reliability_rel is None:
        return source.dof or math.inf
    if source.dof:
        raise _refusal(place, "give dof or reliability_rel, not both")
    return 0.5 / source.reliability_rel**2


def _refusal(place: str, message: str) -> Refusal:
    return Refusal(f"{place}: {message}.", place)
