"""Budget components that a lab adds itself: scale drift, evaporation, storage in the pipe."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator
from typing_extensions import TypedDict

from flowlab.metrology.checks.check import CheckSpec, Fillings
from flowlab.metrology.core import coverage
from flowlab.metrology.core.components import Component, Kind
from flowlab.metrology.core.criteria import Assessment, assessed
from flowlab.metrology.core.spec import CoverageFactor, Dof, Positive, Spec, Values, array

DIVISORS = coverage.DIVISORS | {"offset": 1.0}
UNITS = {
    "size_rel": "",
    "size_kg": "kg",
    "size_kg_s": "kg/s",
    "size_s": "s",
    "size_kg_m3": "kg/m³",
}


class Term(Spec):
    """One component with one size: a half-width, or U with `k` for a normal distribution."""

    name: Annotated[str, Field(pattern=r"\S", max_length=80)]
    kind: Kind = "systematic"
    distribution: Literal["normal", "rectangular", "triangular", "arcsine", "bimodal", "offset"]
    size_rel: Annotated[float, Field(gt=0, lt=1)] | None = None
    size_kg: Positive | None = None
    size_kg_s: Positive | None = None
    size_s: Positive | None = None
    size_kg_m3: Positive | None = None
    k: CoverageFactor | None = None
    dof: Dof | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if sum(getattr(self, key) is not None for key in UNITS) != 1:
            raise ValueError(f"“{self.name}” needs a size in exactly one of the size columns")
        if (self.distribution == "normal") != (self.k is not None):
            raise ValueError(
                f"“{self.name}”: give k for a normal distribution, and leave it empty for any other"
            )
        if self.distribution == "offset" and self.kind == "random":
            raise ValueError(f"“{self.name}”: an offset is systematic, so it cannot be random")
        return self

    def component(self, number: int, runs: Fillings) -> Component:
        key = next(key for key in UNITS if getattr(self, key) is not None)
        sensitivities: dict[str, Values] = {
            "size_rel": 1.0,
            "size_kg": 1 / runs.net_kg,
            "size_kg_s": 1 / runs.flow_kg_s,
            "size_s": -1 / runs.time_s,
            "size_kg_m3": -1 / runs.density_kg_m3,
        }
        size, dof = getattr(self, key), self.dof or math.inf
        u = size / (self.k or DIVISORS[self.distribution])
        # E_S is made of 95 % limits, so a size that was given with a smaller k is widened.
        limit = max(size, u * coverage.student(dof).item()) if self.k else size
        return Component(
            key=f"own-{number}",
            label=self.name,
            kind=self.kind,
            unit=UNITS[key],
            u=u,
            dof=dof,
            sensitivity_rel=sensitivities[key],
            distribution=self.distribution,
            limit=limit if self.kind == "systematic" else 0.0,
            volume_only=key == "size_kg_m3",
        )


class OwnTermRow(TypedDict):
    name: str
    kind: Kind
    distribution: str
    unit: str
    u: float
    u_rel: float


class OwnTermsResult(Assessment):
    components: list[OwnTermRow]
    u_rel: float


class OwnTerms(CheckSpec):
    """The lab's own components, and what each adds to one filling (ISO 5168, 7 and 8).

        u_rel = |c| size / divisor

    The divisor is k, or follows from the distribution. The sensitivity c is 1 for a relative size.
    For a size in kg, kg/s, s or kg/m3, it is one divided by the filling's mass, flow, time or
    density. A drift of 1 kg (k = 2) in 5000 kg:

    >>> drift = Term(name="Drift", distribution="normal", size_kg=1, k=2)
    >>> round(OwnTerms(components=[drift], net_kg=5000, time_s=50).result()["u_rel"], 9)
    0.0001
    """

    components: list[Term] = Field(min_length=1, max_length=50)
    net_kg: Positive
    time_s: Positive
    density_kg_m3: Positive = 1000.0

    def terms(self, runs: Fillings) -> list[Component]:
        return [term.component(number, runs) for number, term in enumerate(self.components, 1)]

    def result(self) -> OwnTermsResult:
        net, time = array(self.net_kg), array(self.time_s)
        rows = [
            OwnTermRow(
                name=c.label,
                kind=c.kind,
                distribution=c.distribution,
                unit=c.unit,
                u=float(c.u),
                u_rel=c.u_rel.item(),
            )
            for c in self.terms(Fillings(net, time, net / time, array(self.density_kg_m3)))
        ]
        total = math.hypot(*(row["u_rel"] for row in rows))
        return {"components": rows, "u_rel": total, **assessed([])}
