"""The values that would meet a limit: finding them, and rounding them safely."""

import math
from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context


def directed(value: float, digits: int, *, up: bool) -> float:
    """Round to significant digits in one direction, so that a bound stays on its safe side.

    >>> directed(123.01, 3, up=True), directed(123.99, 3, up=False), directed(0.1 + 0.2, 3, up=True)
    (124.0, 123.0, 0.3)
    """
    context = Context(prec=digits, rounding=ROUND_CEILING if up else ROUND_FLOOR)
    # 13 digits drop the binary noise, which would otherwise push a round number to the next one.
    return float(context.create_decimal(f"{value:.13g}"))


def least_passing(passes: Callable[[float], bool], failing: float, most: float) -> float | None:
    """Return a round value that passes, within 1 % of the least one. None means that `most` fails.

    `failing` is a value above zero that is known to fail. What is returned was tried itself.

    >>> least_passing(lambda mass: mass > 123.4, 50.0, 600.0)
    124.0
    """
    most = directed(most, 3, up=False)
    if most <= failing or not passes(most):
        return None
    low, high = failing, most
    while low < (middle := directed(math.sqrt(low * high), 3, up=True)) < high:
        low, high = (low, middle) if passes(middle) else (middle, high)
    return high


def left_over(total: float, part: float) -> float | None:
    """Return how large a second part may be in a root sum of squares, if there is room for one.

    >>> left_over(5.0, 3.0), left_over(5.0, 6.0)
    (4.0, None)
    """
    return math.sqrt(total**2 - part**2) if part < total else None
