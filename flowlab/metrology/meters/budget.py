"""The uncertainty of the quantity that passed a meter in one run, as a list of rows."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from flowlab.metrology.core.components import Component
from flowlab.metrology.core.coverage import combine
from flowlab.metrology.core.spec import array
from flowlab.metrology.meters.figures import PointBudgetRow


@dataclass(frozen=True, slots=True)
class Row:
    """One source of uncertainty, relative to the reference quantity."""

    key: str
    label: str
    u_rel: float
    dof: float = math.inf
    random: bool = False
    """In the sense of ISO 4185, which does not say whether repeats reveal it."""
    varies: bool = False

    @classmethod
    def of(cls, component: Component) -> "Row":
        """Return the row of a component that holds one run."""
        u_rel, dof = component.u_rel.item(), array(component.dof).item()
        random = component.kind == "random"
        return cls(component.key, component.label, u_rel, dof, random, component.varies)

    def stated(self) -> PointBudgetRow:
        dof = self.dof if math.isfinite(self.dof) else None
        return {
            "key": self.key,
            "label": self.label,
            "u_rel": self.u_rel,
            "dof": dof,
            "varies": self.varies,
        }


def expand(rows: Iterable[Row]) -> tuple[float, float]:
    """Return U and k of independent rows."""
    every = list(rows)
    # Rows of infinite degrees of freedom combine as one, which spares most of the array work.
    exact = math.hypot(*(row.u_rel for row in every if row.dof == math.inf))
    others = [row for row in every if row.dof != math.inf]
    u, _, k = combine([exact, *(r.u_rel for r in others)], [math.inf, *(r.dof for r in others)])
    return (k * u).item(), k.item()
