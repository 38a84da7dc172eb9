"""The types from which every method's input and result are built."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, GetPydanticSchema

Array = NDArray[np.float64]
Values = float | Array
"""One number for all runs, or an array with a number for each."""
JsonObject = dict[str, Any]
"""JSON whose shape is not known yet, such as an input before it is checked."""
Keywords = dict[str, Any]
"""Arguments that several calls share."""
Numbers = Annotated[Array, GetPydanticSchema(lambda _, schema_of: schema_of(list[float]))]
NumberRows = Annotated[Array, GetPydanticSchema(lambda _, schema_of: schema_of(list[list[float]]))]
"""In a result, these two are arrays when a function returns them, and lists in JSON."""


def _whole(value: Any) -> Any:
    """JSON has one kind of number, so a count may arrive as 10.0 or 1e6."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Whole = Annotated[int, BeforeValidator(_whole)]
Count = Annotated[Whole, Field(ge=1, le=10**9)]
Repeats = Annotated[Whole, Field(ge=2, le=10**9)]
Dof = Annotated[float, Field(ge=1)]
CoverageFactor = Annotated[float, Field(ge=1, le=20)]
"""One degree of freedom asks for 14. A k of 95 or 0.95 is the probability, typed in its place."""


class Spec(BaseModel):
    """A method's input. Unknown keys are refused, as a misspelt one would be a lost term."""

    model_config = ConfigDict(strict=True, extra="forbid", allow_inf_nan=False, frozen=True)


def array(values: Any) -> Array:
    """Floats in at least one dimension; None becomes NaN."""
    return np.atleast_1d(np.asarray(values, dtype=np.float64))
