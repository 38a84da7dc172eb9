"""The tracers of 6.2, with the half-lives that it prints."""

from dataclasses import dataclass
from typing import Literal

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.tracer.figures import IsotopeRow

HOUR, DAY = 3600.0, 86400.0
Name = Literal["Br-82", "Na-24", "I-131", "Ba-137m", "In-113m", "I-132"]


@dataclass(frozen=True)
class Isotope:
    half_life_s: float
    parent: str = ""
    """The isotope in the generator, if the tracer is drawn from one on the day of use."""
    parent_half_life_s: float | None = None

    @property
    def stock_half_life_s(self) -> float:
        return self.parent_half_life_s or self.half_life_s


ISOTOPES = {
    "Br-82": Isotope(36.0 * HOUR),
    "Na-24": Isotope(15.0 * HOUR),
    "I-131": Isotope(8.04 * DAY),
    "Ba-137m": Isotope(156.0, "Cs-137", 30 * 365.25 * DAY),
    "In-113m": Isotope(104 * 60.0, "Sn-113", 119 * DAY),
    "I-132": Isotope(2.26 * HOUR, "Te-132", 78 * HOUR),
}


def chosen(name: str | None, half_life_s: float | None) -> Isotope | None:
    if name and half_life_s:
        raise Refusal("Give the isotope or a half-life, not both.", "half_life_s")
    if name:
        return ISOTOPES[name]
    return Isotope(half_life_s) if half_life_s else None


def remaining(elapsed_s: float, half_life_s: float) -> float:
    """Return the share of an activity that is left, by the law of radioactive decay.

        A / A_0 = 2^(-t / T)

    t is the elapsed time and T the half-life, both in s. T must be above zero. Sodium-24 has a
    half-life of 15 h (ISO 2975-7, 6.2):

    >>> remaining(30 * HOUR, ISOTOPES["Na-24"].half_life_s)
    0.25
    """
    return float(2 ** (-elapsed_s / half_life_s))


def table(elapsed_s: float, arrival_s: float | None) -> list[IsotopeRow]:
    """Return what is left of each isotope at the time of use, and after its way to the detector."""
    return [
        {
            "name": name,
            "half_life_s": each.half_life_s,
            "parent": each.parent,
            "stock_half_life_s": each.stock_half_life_s,
            "stock_left_rel": remaining(elapsed_s, each.stock_half_life_s),
            "transit_left_rel": arrival_s and remaining(arrival_s, each.half_life_s),
        }
        for name, each in ISOTOPES.items()
    ]
