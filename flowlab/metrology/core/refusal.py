"""How a method says that a result cannot be computed."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike


class Refusal(ValueError):
    """Input from which no honest result follows.

    `field` names the input at fault. `rows` holds a message for every element of an array that is.
    """

    def __init__(self, message: str, field: str | None = None, rows: dict[int, str] | None = None):
        super().__init__(message)
        self.field = field
        self.rows = rows or {}


def require(holds: ArrayLike, field: str | None, message: Callable[[int], str]) -> None:
    """Refuse every element for which the condition is false."""
    broken = np.flatnonzero(~np.atleast_1d(holds))
    if broken.size:
        rows = {int(index): message(int(index)) for index in broken}
        raise Refusal(rows[int(broken[0])], field, rows)
