"""One list of components, presented as ISO 9368-1 clause 7 and as ISO 5168 have it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from flowlab.metrology.coverage import combine, effective_dof, root_sum_square, student
from flowlab.metrology.flow import Flow
from flowlab.metrology.spec import Array, Result, Values, array

Kind = Literal["systematic", "random"]
_ABSOLUTE = [
    (f"{name}_rel", f"{name}_m3_s", f"{name}_kg_s")
    for name in ("expanded", "systematic", "random", "combined")
]
"""Forms a and c of ISO 4185, 6.1 state these in the flow's own unit."""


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
    applies: NDArray[np.bool_] | None = None
    """The runs whose budget has this row, if not all. It is zero in the others."""

    @property
    def u_rel(self) -> Array:
        return np.abs(array(self.u) * self.sensitivity_rel)

    @property
    def limit_rel(self) -> Array:
        return np.abs(array(self.limit) * self.sensitivity_rel)

    def at_worst(self) -> "Component":
        """The element that weighs most in the older presentation, where dof counts too."""
        weight = self.limit_rel if self.kind == "systematic" else self.u_rel * student(self.dof)
        values = {name: getattr(self, name) for name in ("u", "sensitivity_rel", "dof", "limit")}
        weight, *spread = np.broadcast_arrays(weight, *values.values())
        index = int(np.argmax(weight))
        worst: dict[str, Any] = {k: float(v[index]) for k, v in zip(values, spread, strict=True)}
        return replace(self, applies=None, **worst)


def only_where(runs: NDArray[np.bool_], components: Sequence[Component]) -> list[Component]:
    """Components for some runs of a batch, so that each run's rows are those it has alone."""
    if runs.all():
        return list(components)
    masks = [runs if each.applies is None else runs & each.applies for each in components]
    return [
        replace(each, u=array(each.u * mask), limit=array(each.limit * mask), applies=mask)
        for each, mask in zip(components, masks, strict=True)
        if mask.any()
    ]


def bounded(half_width: Values, **rest: Any) -> Component:
    """A systematic component known only to lie within limits."""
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


def older_form(
    limits_rel: Sequence[Values], stds_rel: Sequence[Values], dofs: Sequence[Values]
) -> dict[str, Array]:
    """E_S, E_R and E (ISO 9368-1, 7)."""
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


def expanded_form(components: Sequence[Component]) -> dict[str, Array]:
    """u_c, its degrees of freedom, k and U (ISO 5168, 9 and 10.1)."""
    u, dof, k = combine([c.u_rel for c in components], [c.dof for c in components])
    return {"u_rel": u, "dof": dof, "k": k, "expanded_rel": k * u}


def totals(components: Sequence[Component]) -> dict[str, Array]:
    systematic = [c for c in components if c.kind == "systematic"]
    random = [c for c in components if c.kind == "random"]
    older = older_form(
        [c.limit_rel for c in systematic], [c.u_rel for c in random], [c.dof for c in random]
    )
    alone = {f"systematic_{key}": value for key, value in expanded_form(systematic).items()}
    return older | expanded_form(components) | alone


def budgets(components: Sequence[Component], count: int = 1) -> list[Result]:
    """For each run: the volume flow's totals, the mass flow's, and the rows."""
    volume = totals(components)
    for_mass = records(totals([c for c in components if not c.volume_only]), count)
    rows = [_rows(component, volume["u_rel"], count) for component in components]
    results = records(volume, count)
    for index, result in enumerate(results):
        result["mass_flow"] = for_mass[index]
        result["budget"] = [row for each in rows if (row := each[index])]
    return results


def flow_results(flow: Flow, components: Sequence[Component]) -> list[Result]:
    """Each run's flows with their uncertainty, under the keys of `flow-run`."""
    count = len(flow.mass_kg)
    results = records(vars(flow), count)
    for result, budget in zip(results, budgets(components, count), strict=True):
        result.update(budget)
        for relative, in_volume, in_mass in _ABSOLUTE:
            result[in_volume] = budget[relative] * result["volume_flow_m3_s"]
            result[in_mass] = budget["mass_flow"][relative] * result["mass_flow_kg_s"]
    return results


def records(columns: dict[str, Any], count: int) -> list[Result]:
    """Arrays by name as a dict for each element. An infinite dof becomes None, as JSON needs."""
    lists = [_listed(name, column, count) for name, column in columns.items()]
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _listed(name: str, column: Any, count: int) -> list[Any]:
    values: list[Any] = np.asarray(column).ravel().tolist()
    if "dof" in name:
        values = [None if value == math.inf else value for value in values]
    return values * count if len(values) == 1 else values


def _rows(component: Component, total_rel: Array, count: int) -> list[Result]:
    names = ("key", "label", "symbol", "kind", "distribution", "unit", "volume_only")
    fixed = {name: getattr(component, name) for name in names}
    figures = {
        "u": component.u,
        "dof": component.dof,
        "sensitivity_rel": component.sensitivity_rel,
        "u_rel": component.u_rel,
        "share_rel": (component.u_rel / np.where(total_rel > 0, total_rel, 1.0)) ** 2,
    }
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
