"""The overall uncertainty from relative terms (ISO 9368-1, 7)."""

import math

from pydantic import Field
from typing_extensions import TypedDict

from flowlab.metrology.core.components import iso9368_uncertainty, records
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import Dof, NonNegative, Spec


class RandomTerm(Spec):
    std_rel: NonNegative
    dof: Dof | None = None


class Terms(Spec):
    systematic_rel: list[NonNegative] = Field(default_factory=list, max_length=1000)
    random: list[RandomTerm] = Field(default_factory=list, max_length=1000)


class OverallResult(TypedDict):
    systematic_rel: float
    random_rel: float
    random_std_rel: float
    combined_rel: float
    dof: float | None


def overall_uncertainty(terms: Terms) -> OverallResult:
    """The systematic, random and overall uncertainty: E_S, E_R and E of ISO 9368-1, clause 7."""
    if not terms.systematic_rel and not terms.random:
        raise Refusal("Give at least one term, in systematic_rel or random.")
    stds, dofs = [t.std_rel for t in terms.random], [t.dof or math.inf for t in terms.random]
    result = records(iso9368_uncertainty(terms.systematic_rel, stds, dofs), 1)[0]
    result["dof"] = result.pop("random_dof")
    return result
