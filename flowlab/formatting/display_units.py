"""The units in which values are shown at the moment, such as m³/h for a volume flow.

Like the language, they are set once for a page or a document. Everything that writes a value
without naming a unit then uses them. Outside a page or document, as in the API, they are SI.

>>> from flowlab.units import MASS, VOLUME_FLOW
>>> with using({"volume flow": "m³/h"}):
...     unit(VOLUME_FLOW), unit(MASS), value(0.01, VOLUME_FLOW)
('m³/h', 'kg', 36.0)
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from flowlab.units import (
    MASS,
    MASS_FLOW,
    PRESSURE,
    TEMPERATURE,
    TEMPERATURE_STEP,
    TIME,
    VOLUME,
    VOLUME_FLOW,
    Quantity,
)

Units = dict[str, str]
"""A unit for each quantity's name. A quantity that is not named is shown in SI."""

ENGINE_UNITS = {
    "kg": MASS,
    "s": TIME,
    "°C": TEMPERATURE,
    "m³": VOLUME,
    "l": VOLUME,
    "m³/s": VOLUME_FLOW,
    "m³/h": VOLUME_FLOW,
    "kg/s": MASS_FLOW,
    "Pa": PRESSURE,
    "hPa": PRESSURE,
    "kPa": PRESSURE,
}
"""The units of the engine's limits and messages. It writes a temperature difference in K."""

_CURRENT: ContextVar[Units | None] = ContextVar("display units", default=None)


def of(source: object) -> Units:
    """Return the units of a record: its own `display_units`, or else those of its rig."""
    if isinstance(source, Mapping):
        return _completed(source)
    own = getattr(source, "display_units", None)
    rig = getattr(source, "installation", None) if own is None else None
    return _completed(own or getattr(rig, "display_units", {}))


def _completed(chosen: Mapping[str, str]) -> Units:
    """A lab that reads in °F also states resolutions, errors and uncertainties in °F."""
    in_fahrenheit = chosen.get(TEMPERATURE.name) == "°F"
    return ({TEMPERATURE_STEP.name: "°F"} if in_fahrenheit else {}) | dict(chosen)


@contextmanager
def using(source: object = None) -> Iterator[None]:
    """Show values in the units of a rig, a record or a mapping. With no argument, show SI."""
    token = _CURRENT.set(of(source))
    try:
        yield
    finally:
        _CURRENT.reset(token)


def switch_to(source: object) -> None:
    """Change the units until the enclosing `using` ends. A page does so when it finds its rig."""
    if _CURRENT.get() is not None:
        _CURRENT.set(of(source))


def current() -> Units:
    return dict(_CURRENT.get() or {})


def unit(quantity: Quantity, usual: str = "") -> str:
    """Return the unit to show. `usual` is for a rig that has not chosen one; the default is SI."""
    return (_CURRENT.get() or {}).get(quantity.name) or usual or quantity.si


def value(si_value: float, quantity: Quantity) -> float:
    """Return an SI value in the unit to show, unrounded, as a chart needs it."""
    return quantity.from_si(si_value, unit(quantity))


def label(name: object, quantity: Quantity) -> str:
    """Return the label of a chart's axis, such as "Flow (m³/h)"."""
    return f"{name} ({unit(quantity)})"


def convert(number: float, engine_unit: str) -> tuple[float, str]:
    """Return a number that the engine gives in some unit, in the unit to show, with that unit."""
    quantity = ENGINE_UNITS.get(engine_unit)
    if quantity is None or (shown := unit(quantity, engine_unit)) == engine_unit:
        return number, engine_unit
    return quantity.from_si(quantity.to_si(number, engine_unit), shown), shown
