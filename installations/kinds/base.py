"""What describes a kind of check."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from flowlab.metrology.core.spec import JsonObject, array
from flowlab.metrology.properties.liquid import Liquid
from flowlab.metrology.rigs.rig import Checks
from flowlab.tables import Column, Layout, Table
from flowlab.units import EXPANSION, RATIO, TIME, VOLUME
from flowlab.units.quantities import ALL
from flowlab.web.sheets import Display

DECIDED = ("excluded", "kept")
"""The columns that hold the reason for which a person excluded an outlier, or kept it."""
NO_READINGS = Table(Layout("none", "", ()), [])
"""The table of a check whose kind has none."""
_USUAL_UNITS = {RATIO.name: "%", EXPANSION.name: "ppm/K", VOLUME.name: "l"}


def middle_density(rig: Any) -> float:
    """Return the liquid's density in the middle of a rig's range of temperatures, in kg/m³."""
    middle = array((rig.min_temperature_c + rig.max_temperature_c) / 2)
    return float(Liquid(**rig.liquid_input()).density(middle).item())


@dataclass(frozen=True)
class Entry:
    """A check's readings, and the rig that they are judged against."""

    layout: str
    rows: list[JsonObject]
    options: JsonObject
    installation: Any
    tank: Any
    instrument: Any
    weights: list[JsonObject]
    scale: JsonObject | None = None
    samples: JsonObject | None = None
    """The input of the density samples that were valid when the check was made."""

    @property
    def density_kg_m3(self) -> float:
        return middle_density(self.installation)


@dataclass(frozen=True)
class Drawing:
    name: str
    """Its file in `static/drawings/`, without `.svg`."""
    description: Any
    """What it shows, for a reader who cannot see it."""

    @property
    def path(self) -> str:
        return f"drawings/{self.name}.svg"


@dataclass(frozen=True, kw_only=True)
class Guide:
    """How to perform a check. `checks/guide.html` shows it."""

    needs: Any
    steps: tuple[Any, ...]
    readings: Any
    """How many readings to take."""
    drawing: Drawing | None = None


@dataclass(frozen=True, kw_only=True)
class CheckKind:
    slug: str
    calculated_by: str = ""
    """Its method in `flowlab calc`, if that is not named like it."""
    replaces: str = ""
    """The slug of a kind that does the same job. Of the two, the later check is valid."""
    order: int
    title: Any
    short: Any = ""
    """A word or two that tell it from the other kinds that do its job."""
    clause: str
    summary: Any
    """What the check is for, for the top of the form."""
    guide: Guide | None = None
    diverter_guide: Guide | None = None
    """Takes the place of `guide` for a tank with a diverter."""
    layouts: tuple[Layout, ...]
    """Empty for a kind whose options are all that it has."""
    options: tuple[Column, ...] = ()
    sections: dict[str, Any] = field(default_factory=dict)
    """A heading for each option that starts a section of the form."""
    usual_units: dict[str, str] = field(default_factory=dict)
    """For a quantity's name, the unit that suits this check's small values better than SI."""
    diverter_options: tuple[str, ...] = ()
    """The options that the form offers only for a tank with a diverter."""
    require_sound: Callable[[JsonObject, Any], None] | None = None
    """Refuses options that do not fit together, or do not fit the tank."""
    per_tank: bool = False
    weighing: str = ""
    """The only way of weighing that it applies to, if there is one."""
    any_reference: bool = False
    """Whether it also applies to master meters and volumetric tanks."""
    instrument: str = ""
    """The kind of instrument that it checks. It lapses when that instrument is replaced."""
    uses_weights: bool = False
    needs_scale: bool = False
    """Whether it is judged against the scale's calibration, which `Entry.scale` then holds."""
    build: Callable[[Entry], JsonObject]
    """Makes the method's input."""
    present: Callable[[JsonObject, Any], Display]
    """Shows the method's input and result. A signed document has no more than these two."""

    form: Any = None
    """Takes the place of `TableForm`, and is also given the `tank`, if that is known."""
    series: Callable[[list[JsonObject]], list[list[int]]] | None = None
    """For a kind that screens for outliers: the indices of each series' rows."""

    @property
    def method(self) -> str:
        return self.calculated_by or self.slug

    @property
    def job(self) -> str:
        return self.replaces or self.slug

    @property
    def rig_key(self) -> str:
        """Its field in `metrology.rigs.rig.Checks`."""
        return self.method.replace("-", "_")

    @property
    def optional(self) -> bool:
        return Checks.specs()[self.rig_key].OPTIONAL

    def units_for(self, rig: Any) -> dict[str, str]:
        """Return the unit that the form starts in, for each quantity's name.

        A unit that the rig has chosen wins, unless it is just the SI unit. Times are excepted: a
        rig that fills for minutes still switches in milliseconds.
        """
        chosen = {
            quantity.name: rig.display_units[quantity.name]
            for quantity in ALL
            if rig.display_units.get(quantity.name, quantity.si) != quantity.si
        }
        if TIME.name in self.usual_units:
            chosen.pop(TIME.name, None)
        return dict(_USUAL_UNITS | rig.display_units | self.usual_units | chosen)

    def suits(self, tank: Any) -> bool:
        return self.weighing in ("", tank.weighing) and (tank.weighs or self.any_reference)
