"""What describes a kind of check."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flowlab.metrology.spec import Result
from flowlab.tables import Column, Layout
from flowlab.web.sheets import Display


@dataclass(frozen=True)
class Entry:
    """A check's readings, and the rig that they are judged against."""

    layout: str
    rows: list[Result]
    options: Result
    installation: Any
    tank: Any
    instrument: Any
    weights: list[Result]


@dataclass(frozen=True, kw_only=True)
class CheckKind:
    slug: str
    """Also the name of its method in `flowlab calc`."""
    order: int
    title: Any
    clause: str
    summary: Any
    """What to measure, for the top of the form."""
    layouts: tuple[Layout, ...]
    options: tuple[Column, ...] = ()
    per_tank: bool = False
    instrument: str = ""
    """The kind of instrument that it checks. It lapses when that instrument is replaced."""
    uses_weights: bool = False
    build: Callable[[Entry], Result]
    """Makes the method's input."""
    present: Callable[[Result, Result], Display]
    """Shows the method's input and result. A signed document has no more than these two."""

    @property
    def rig_key(self) -> str:
        """Its field in `metrology.rig.Checks`."""
        return self.slug.replace("-", "_")
