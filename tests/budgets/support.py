import pytest

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal


def budget(model, options=None, /, **inputs):
    """An input is its JSON, or (value, u)."""
    given = {
        name: {"value": each[0], "u": each[1]} if isinstance(each, tuple) else each
        for name, each in inputs.items()
    }
    return calculate("budget", {"model": model, "inputs": given} | (options or {}))


def refusal(model, options=None, /, **inputs):
    with pytest.raises(Refusal) as caught:
        budget(model, options, **inputs)
    return str(caught.value)


def limits(shape, half_width, value=0):
    return {"value": value, "distribution": shape, "half_width": half_width}
