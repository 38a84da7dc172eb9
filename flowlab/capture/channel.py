"""A channel: one value of one instrument. A driver is a subclass that knows how to read it."""

import time
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator, model_validator

from flowlab.capture.link import Link, check_address, port_settings
from flowlab.capture.readings import Frame
from flowlab.units import Quantity, quantities

QUANTITIES: dict[str, Quantity | None] = {
    "mass": quantities.MASS,
    "time": quantities.TIME,
    "count": None,
    "volume": quantities.VOLUME,
    "length": quantities.LENGTH,
    "temperature": quantities.TEMPERATURE,
    "pressure": quantities.PRESSURE,
    "volume_flow": quantities.VOLUME_FLOW,
    "mass_flow": quantities.MASS_FLOW,
    "current": quantities.CURRENT,
    "frequency": quantities.FREQUENCY,
    "gate": None,
}
"""A count and a gate have no unit."""

Seconds = Annotated[float, Field(gt=0, le=3600)]


class Settings(BaseModel):
    """A table of the configuration file. A misspelt key or a wrong type is an error."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class Channel(Settings):
    NAMES_ITS_UNIT: ClassVar[bool] = False
    """Whether the protocol's frames say their unit. Otherwise the configuration must."""
    ADVICE: ClassVar[str] = ""
    """What to look at on such an instrument when it gives no usable answer."""

    name: str
    protocol: str
    address: Annotated[str, AfterValidator(check_address)]
    serial_port: str = "9600 8N1"
    quantity: str
    unit: str = ""
    instrument: Annotated[str, Field(min_length=1)] | None = None
    ask_serial: bool = True
    resets: bool = False
    inverted: bool = False
    every_s: Annotated[float, Field(ge=0.02, le=600)] = 0.1
    timeout_s: Seconds = 2.0
    rest_s: Seconds = 2.0
    rest_band: Annotated[float, Field(ge=0)] | None = None
    lowest: float | None = None
    highest: float | None = None
    stale_after_s: Seconds | None = None

    def read(self, link: Link) -> Frame:
        """Return the present value, or raise `NoReading`."""
        raise NotImplementedError

    def serial_number(self, link: Link) -> str | None:
        """Return what the instrument says that it is, or None if there is no way to ask."""
        return None

    def remarks(self, link: Link) -> list[str]:
        """Return what else helps someone who sets the channel up, for `flowlab capture check`."""
        return []

    @field_validator("serial_port")
    @classmethod
    def _check_serial_port(cls, text: str) -> str:
        return "{} {}{}{}".format(*port_settings(text))

    @field_validator("quantity")
    @classmethod
    def _check_quantity(cls, name: str) -> str:
        if name not in QUANTITIES:
            raise ValueError(f"“{name}” is not a quantity. Use one of {', '.join(QUANTITIES)}.")
        return name

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.units is None and self.unit:
            raise ValueError(f"A {self.quantity} has no unit. Remove `unit`.")
        if self.units and self.unit:
            self.units.unit(self.unit)
        elif self.units and not self.NAMES_ITS_UNIT:
            raise ValueError(f"Add the `unit` that the instrument uses, such as {self.units.si}.")
        if self.rest_band is not None and self.units and not self.unit:
            raise ValueError("Add the `unit` in which `rest_band` is given.")
        if self.resets and not self.is_counter:
            raise ValueError("Only a timer, a counter or a total can have `resets`.")
        if self.inverted and self.quantity != "gate":
            raise ValueError("Only a gate can be `inverted`.")
        if self.lowest is not None and self.highest is not None and self.lowest >= self.highest:
            raise ValueError("`lowest` must be less than `highest`.")
        return self

    @property
    def units(self) -> Quantity | None:
        return QUANTITIES[self.quantity]

    @property
    def is_scale(self) -> bool:
        """A mass that belongs to no registered instrument is a meter's total."""
        return self.quantity == "mass" and self.instrument is not None

    @property
    def settles(self) -> bool:
        """Whether it measures what is in a tank, and so swings before it comes to rest."""
        return self.is_scale or self.quantity == "length"

    @property
    def is_counter(self) -> bool:
        return self.quantity in ("mass", "time", "count", "volume") and not self.is_scale

    @property
    def gap_s(self) -> float:
        """Two samples that are further apart than this leave a gap."""
        return 2 * (self.every_s + self.timeout_s)

    def deadline(self) -> float:
        return time.monotonic() + self.timeout_s
