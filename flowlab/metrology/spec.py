"""The types that every method's input is built from."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

Array = NDArray[np.float64]
Values = float | Array
Result = dict[str, Any]

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1, le=10**9)]


class Spec(BaseModel):
    """A method's input. Unknown keys are refused, as a misspelt one would be a lost term."""

    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, frozen=True)


def array(values: Any) -> Array:
    """Floats in at least one dimension; None becomes NaN."""
    return np.atleast_1d(np.asarray(values, dtype=np.float64))
