"""Effects of known sign, which are corrected in every run: the `known-effects` method."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from flowlab.metrology.checks.check import CheckSpec, Fillings
from flowlab.metrology.core.components import Component, certified
from flowlab.metrology.core.coverage import root_sum_square
from flowlab.metrology.core.criteria import Assessment, assessed
from flowlab.metrology.core.spec import Array, NonNegative, Positive, array

_NEEDS = {
    "evaporation_kg_s": ("evaporation_expanded_kg_s",),
    "immersed_area_rel": ("immersed_expanded_rel",),
    "pipe_volume_m3": ("pipe_expansion_per_k", "pipe_warming_half_width_k"),
}


class EffectsResult(Assessment):
    """What the effects on the tank add to one filling, as fractions of its mass."""

    evaporation_rel: float
    immersion_rel: float
    u_rel: float


class KnownEffects(CheckSpec):
    """Evaporation, an immersed pipe, the gas in the tank, and the pipe from the meter to the tank.

    Each expanded uncertainty is for k = 2.
    """

    evaporation_kg_s: float | None = None
    """What the tank loses while it fills. Condensation is negative."""
    evaporation_expanded_kg_s: Positive | None = None
    immersed_area_rel: Annotated[float, Field(gt=0, lt=0.2)] | None = None
    """The cross-section of a fixed pipe that dips into the liquid, as a share of the tank's."""
    immersed_expanded_rel: Positive | None = None
    """In the same terms: 0.0001 for an area of 0.0020 ± 0.0001."""
    tank_gas: Literal["air", "saturated"] | None = None
    """What water drives out of the tank: room air, or air saturated at its own temperature."""
    pipe_volume_m3: Positive | None = None
    """Between the meter and the tank. It is taken to be known to 10 %."""
    pipe_expansion_per_k: Annotated[float, Field(ge=0, le=1e-3)] | None = None
    """The cubic expansion coefficient of that pipe."""
    pipe_warming_half_width_k: NonNegative | None = None
    """How much its liquid may warm or cool in a run in which that was not measured."""
    pipe_warming_expanded_k: NonNegative = 0.2
    """Of a warming that was measured."""
    line_temperature_half_width_k: NonNegative = 0.0
    """How far the liquid at a meter may be from the run's temperature, if it was not measured."""
    net_kg: Positive = 1.0
    time_s: Positive = 1.0
    """The filling for which the result states the effects. Runs use their own."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for name, others in _NEEDS.items():
            if len({getattr(self, each) is None for each in (name, *others)}) > 1:
                raise ValueError(f"give {name} together with {' and '.join(others)}")
        return self

    @property
    def bears_on_weighing(self) -> bool:
        """Whether it holds an effect on a weighing tank, beside those of the pipe."""
        of_tank = (self.evaporation_kg_s, self.immersed_area_rel)
        return of_tank != (None, None) or self.tank_gas == "saturated"

    def correction_kg(self, mass_kg: Array, time_s: Array) -> Array:
        """Return what is added to the true mass m, in kg, of a filling of t seconds.

            correction = E t - m a/A

        E is the rate of evaporation in kg/s. A fixed pipe of cross-section a in a tank of
        cross-section A displaces liquid as the level rises, which the scale takes for more mass.

        >>> effects = KnownEffects(immersed_area_rel=0.002, immersed_expanded_rel=1e-4)
        >>> effects.correction_kg(array(500), array(60)).item()
        -1.0
        """
        return (self.evaporation_kg_s or 0.0) * time_s - (self.immersed_area_rel or 0.0) * mass_kg

    def terms(self, runs: Fillings) -> list[Component]:
        rows = []
        if expanded := self.evaporation_expanded_kg_s:
            rows.append(
                certified(
                    expanded,
                    2.0,
                    key="evaporation",
                    label="Correction for evaporation",
                    unit="kg/s",
                    sensitivity_rel=runs.time_s / runs.net_kg,
                )
            )
        if expanded := self.immersed_expanded_rel:
            rows.append(
                certified(
                    expanded,
                    2.0,
                    key="immersion",
                    label="Correction for the immersed pipe",
                    unit="",
                    sensitivity_rel=1.0,
                )
            )
        return rows

    def result(self) -> EffectsResult:
        net, time = array(self.net_kg), array(self.time_s)
        rows = self.terms(Fillings(net, time, net / time, array(1000.0)))
        return {
            "evaporation_rel": (self.evaporation_kg_s or 0.0) * self.time_s / self.net_kg,
            "immersion_rel": 0.0 - (self.immersed_area_rel or 0.0),
            "u_rel": root_sum_square([row.u_rel for row in rows]).item(),
            **assessed([]),
        }
