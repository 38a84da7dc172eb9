"""One list of components, presented as ISO 9368-1 clause 7 and as ISO 5168 have it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NotRequired, cast

import numpy as np
from numpy.typing import NDArray
from typing_extensions import TypedDict

from flowlab.metrology.core.coverage import combine, effective_dof, root_sum_square, student
from flowlab.metrology.core.spec import Array, Values, array

Kind = Literal["systematic", "random"]
Target = Literal["quantity", "gate", "flow"]
"""What an error acts on: the quantity collected; how well the liquid's start and stop match the
timer's; or the flow alone, as a timer's rate does."""


class BudgetRow(TypedDict):
    """One source of uncertainty in a run's budget."""

    key: str
    label: str
    symbol: str
    """Its name in ISO 9368-1, such as E_S1, if it has one."""
    kind: Kind
    distribution: str
    unit: str
    volume_only: bool
    """Whether it leaves the mass flow untouched."""
    mass_only: NotRequired[bool]
    """It is there if the row leaves the volume untouched, as the density does for a tank."""
    varies: NotRequired[bool]
    """Whether the error changes from repeat to repeat. Methods version 1 does not say."""
    acts_on: NotRequired[Target]
    """Only the rows on `quantity` bear on what a standing start collects."""
    u: float
    """The standard uncertainty, in `unit`."""
    dof: float | None
    """The degrees of freedom. None stands for infinite."""
    sensitivity_rel: float
    u_rel: float
    share_rel: float
    """Its part of the variance of the volume flow."""
    limit: NotRequired[float]
    """What a systematic row adds to E_S, in `unit`."""
    limit_rel: NotRequired[float]


class Totals(TypedDict):
    """The uncertainty of a flow, as ISO 9368-1 clause 7 and as ISO 5168 state it."""

    systematic_rel: float
    """E_S."""
    random_rel: float
    """E_R, at 95 %."""
    random_std_rel: float
    random_dof: float | None
    combined_rel: float
    """E."""
    u_rel: float
    dof: float | None
    k: float
    expanded_rel: float
    """U, at 95.45 %."""
    systematic_u_rel: float
    systematic_dof: float | None
    systematic_k: float
    systematic_expanded_rel: float
    """U of the systematic rows alone."""


class RunBudget(Totals):
    """The totals of the volume flow, with those of the mass flow and the rows of both."""

    mass_flow: Totals
    budget: list[BudgetRow]
    collected_volume: NotRequired[Totals]
    """With a standing start, the totals of the quantity collected, in which time plays no part."""
    collected_mass: NotRequired[Totals]


@dataclass(frozen=True, kw_only=True)
class Component:
    """A source of uncertainty, for one run or for an array of them."""

    key: str
    label: str
    symbol: str = ""
    kind: Kind
    unit: str
    u: Values
    """Standard uncertainty, in `unit`."""
    sensitivity_rel: Values
    """Relative change of the flow for one `unit` of this quantity."""
    dof: Values = math.inf
    limit: Values = 0.0
    """What a systematic component adds to E_S, in `unit`."""
    distribution: str = "normal"
    """An ISO 5168 distribution, `student`, or `offset` for a known error left uncorrected."""
    volume_only: bool = False
    mass_only: bool = False
    applies: NDArray[np.bool_] | None = None
    """The runs whose budget has this row, if not all. It is zero in the others."""

    same_in_repeats: bool = False
    """For a random component that repeats do not reveal, such as steady rounding."""
    acts_on: Target = "quantity"

    @property
    def varies(self) -> bool:
        """Whether the error changes from repeat to repeat, so that their scatter holds it."""
        return self.kind == "random" and not self.same_in_repeats

    @property
    def u_rel(self) -> Array:
        return np.abs(array(self.u) * self.sensitivity_rel)

    @property
    def limit_rel(self) -> Array:
        return np.abs(array(self.limit) * self.sensitivity_rel)

    def at_worst(self) -> "Component":
        """Return the component for the run in which it adds most to E_S or E_R."""
        weight = self.limit_rel if self.kind == "systematic" else self.u_rel * student(self.dof)
        values = {name: getattr(self, name) for name in ("u", "sensitivity_rel", "dof", "limit")}
        weight, *spread = np.broadcast_arrays(weight, *values.values())
        index = int(np.argmax(weight))
        worst: dict[str, Any] = {k: float(v[index]) for k, v in zip(values, spread, strict=True)}
        return replace(self, applies=None, **worst)


def only_where(runs: NDArray[np.bool_], components: Sequence[Component]) -> list[Component]:
    """Return the components for the chosen runs only. The other runs do not get these rows."""
    if runs.all():
        return list(components)
    masks = [runs if each.applies is None else runs & each.applies for each in components]
    return [
        replace(each, u=array(each.u * mask), limit=array(each.limit * mask), applies=mask)
        for each, mask in zip(components, masks, strict=True)
        if mask.any()
    ]


def acting_on(target: Target, components: Sequence[Component]) -> list[Component]:
    return [replace(component, acts_on=target) for component in components]


def bounded(half_width: Values, **rest: Any) -> Component:
    """Return a systematic component that is known only to lie within limits (ISO 5168, 7.3).

        u = a / sqrt(3)

    The half-width a is in the component's unit.

    >>> named = {"key": "x", "label": "X", "unit": "kg", "sensitivity_rel": 1.0}
    >>> round(bounded(0.3, **named).u, 4)
    0.1732
    """
    u = half_width / math.sqrt(3)
    return Component(kind="systematic", u=u, limit=half_width, distribution="rectangular", **rest)


def certified(expanded: Values, k: float, **rest: Any) -> Component:
    """A systematic component from a certificate's U and k."""
    return Component(kind="systematic", u=expanded / k, limit=expanded, **rest)


def offset(size: Values, **rest: Any) -> Component:
    """A measured error of one sign. It enters whole: divided by sqrt(3) it covers only 85 %."""
    return Component(kind="systematic", u=size, limit=size, distribution="offset", **rest)


def estimated(u: Values, dof: Values, **rest: Any) -> Component:
    """What remains of a systematic error after a correction found from repeated readings."""
    limit = student(dof) * u
    return Component(kind="systematic", u=u, dof=dof, limit=limit, distribution="student", **rest)


def scatter(std: Values, dof: Values, **rest: Any) -> Component:
    """A random component from a standard deviation."""
    return Component(kind="random", u=std, dof=dof, distribution="student", **rest)


def iso9368_uncertainty(
    limits_rel: Sequence[Values], stds_rel: Sequence[Values], dofs: Sequence[Values]
) -> dict[str, Array]:
    """Return the systematic, random and overall uncertainty of ISO 9368-1, clause 7.

        E_S = sqrt(sum E_i^2),   E_R = t95 sqrt(sum S_i^2),   E = sqrt(E_S^2 + E_R^2)

    The limits E_i and the standard deviations S_i are fractions of the flow. Student's t has the
    Welch-Satterthwaite degrees of freedom of the S_i.

    >>> found = iso9368_uncertainty([0.0003, 0.0004], [0.0001], [9])
    >>> [round(found[key].item(), 6) for key in ("systematic_rel", "random_rel")]
    [0.0005, 0.000226]
    """
    systematic, dof = root_sum_square(limits_rel), effective_dof(stds_rel, dofs)
    std = root_sum_square(stds_rel)
    random = student(dof) * std
    return {
        "systematic_rel": systematic,
        "random_rel": random,
        "random_std_rel": std,
        "random_dof": dof,
        "combined_rel": np.hypot(systematic, random),
    }


def iso5168_uncertainty(components: Sequence[Component]) -> dict[str, Array]:
    """Return u_c, its degrees of freedom, k and U = k u_c, relative to the flow (see `combine`)."""
    u, dof, k = combine([c.u_rel for c in components], [c.dof for c in components])
    return {"u_rel": u, "dof": dof, "k": k, "expanded_rel": k * u}


def totals(components: Sequence[Component]) -> dict[str, Array]:
    systematic = [c for c in components if c.kind == "systematic"]
    random = [c for c in components if c.kind == "random"]
    older = iso9368_uncertainty(
        [c.limit_rel for c in systematic], [c.u_rel for c in random], [c.dof for c in random]
    )
    alone = {f"systematic_{key}": value for key, value in iso5168_uncertainty(systematic).items()}
    return older | iso5168_uncertainty(components) | alone


def budgets(
    components: Sequence[Component], count: int = 1, *, collected: bool = False
) -> list[RunBudget]:
    """Return for each run the volume flow's totals, the mass flow's, and the rows.

    `collected` adds the totals of the volume and the mass that were collected.
    """
    volume = totals([c for c in components if not c.mass_only])
    for_mass = records(totals([c for c in components if not c.volume_only]), count)
    rows = [_rows(component, volume["u_rel"], count) for component in components]
    results = records(volume, count)
    for index, result in enumerate(results):
        result["mass_flow"] = for_mass[index]
        result["budget"] = [row for each in rows if (row := each[index])]
    if collected:
        of_quantity = [c for c in components if c.acts_on == "quantity"]
        of_volume = [c for c in of_quantity if not c.mass_only]
        of_mass = [c for c in of_quantity if not c.volume_only]
        for key, own in (("collected_volume", of_volume), ("collected_mass", of_mass)):
            for result, found in zip(results, records(totals(own), count), strict=True):
                result[key] = found
    return cast(list[RunBudget], results)


def records(columns: dict[str, Any], count: int) -> list[Any]:
    """Turn named columns into one dictionary for each row. An infinite dof becomes None."""
    lists = [_listed(name, column, count) for name, column in columns.items()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _listed(name: str, column: Any, count: int) -> list[Any]:
    values: list[Any] = np.asarray(column).ravel().tolist()
    if "dof" in name:
        values = [None if value == math.inf else value for value in values]
    return values * count if len(values) == 1 else values


def _rows(component: Component, total_rel: Array, count: int) -> list[dict[str, Any]]:
    names = (
        "key",
        "label",
        "symbol",
        "kind",
        "distribution",
        "unit",
        "volume_only",
        "varies",
        "acts_on",
    )
    fixed = {name: getattr(component, name) for name in names}
    figures = {
        "u": component.u,
        "dof": component.dof,
        "sensitivity_rel": component.sensitivity_rel,
        "u_rel": component.u_rel,
        "share_rel": (component.u_rel / np.where(total_rel > 0, total_rel, 1.0)) ** 2,
    }
    if component.mass_only:
        fixed["mass_only"], figures["share_rel"] = True, 0.0
    if component.kind == "systematic":
        figures |= {"limit": component.limit, "limit_rel": component.limit_rel}
    # Most figures are the same in every run, and copying a dict is faster than building one.
    varying = {name: figure for name, figure in figures.items() if np.size(figure) > 1}
    fixed |= {n: _listed(n, figure, 1)[0] for n, figure in figures.items() if n not in varying}
    rows = [fixed.copy() for _ in range(count)]
    for name, figure in varying.items():
        for row, value in zip(rows, _listed(name, figure, count), strict=True):
            row[name] = value
    if component.applies is None:
        return rows
    return [row if has else {} for row, has in zip(rows, component.applies.tolist(), strict=True)]
