"""A point's figures as they are stated. They are rounded here, once, for the PDF and the DCC."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from calibrations.meters.outputs import Output
from flowlab import units
from flowlab.metrology.core import rounding
from flowlab.metrology.meters.figures import PointResult

FLOW_DIGITS = 4
Of = Literal["single", "mean"]
"""What an uncertainty is of: a single run (U_CS), or the mean of the runs (U_CM)."""


@dataclass(frozen=True)
class Rounded:
    """One figure: its digits in the unit that is printed, and the same value in SI."""

    shown: Decimal
    si: float
    """A percentage is a fraction here."""


@dataclass(frozen=True)
class StatedUncertainty:
    """U_CS or U_CM."""

    expanded: Rounded
    """In per cent. If the point has an error, it is the uncertainty of that error."""
    k: Decimal
    of_k_factor: float | None
    """The same uncertainty as an amount of the K-factor, in SI."""


@dataclass(frozen=True)
class StatedPoint:
    volume_flow: Rounded
    mass_flow: Rounded
    error: Rounded | None
    k_factor: Rounded | None
    single: StatedUncertainty
    mean: StatedUncertainty
    lower_limit: Rounded | None
    upper_limit: Rounded | None
    """In per cent, with their signs. A one-sided limit lacks one of them."""
    probability: Decimal | None
    """The probability of conformity, in per cent. It is never 0 or 100."""

    def uncertainty(self, of: Of) -> StatedUncertainty:
        return self.single if of == "single" else self.mean


def stated_percent(fraction: float, floor: float | None = None) -> Decimal:
    """Return U in per cent to two digits, rounded up where it would fall under the CMC."""
    rounded = rounding.significant(100 * fraction, 2)
    if floor and rounded < rounding.significant(100 * floor, 12):
        return rounded + Decimal(1).scaleb(rounding.last_place(100 * fraction, 2))
    return rounded


def stated_point(
    point: PointResult,
    flow_unit: str,
    output: Output,
    unit: str,
    nominal_k: float | None,
    beside: Of = "mean",
) -> StatedPoint:
    """Round U to two digits, and the error and the K-factor to the last place of one U.

    `beside` names the U that stands beside them.
    """
    mean = _uncertainty(point, point["combined_mean_rel"], point["combined_mean_k"], nominal_k)
    single = _uncertainty(
        point, point["combined_single_rel"], point["combined_single_k"], nominal_k
    )
    leading = single if beside == "single" else mean
    error = k_factor = probability = None
    if point["error_rel"] is not None:
        place = rounding.last_place(float(leading.expanded.shown), 2)
        error = _percent(rounding.to_place(100 * point["error_rel"], place))
    if point["k_factor"] is not None:
        value = output.quantity.from_si(point["k_factor"], unit)
        place = rounding.last_place(output.quantity.from_si(leading.of_k_factor or 0.0, unit), 2)
        k_factor = _in_unit(rounding.to_place(value, place), output.quantity, unit)
    if point["probability_conforming"] is not None:
        within = min(max(point["probability_conforming"], 0.001), 0.999)
        probability = rounding.to_place(100 * within, -1)
    # Results of methods version 1 have only the one limit, for both signs.
    both = point["tolerance_rel"]
    return StatedPoint(
        volume_flow=_flow(point["volume_flow_m3_s"], units.VOLUME_FLOW, flow_unit),
        mass_flow=_flow(point["mass_flow_kg_s"], units.MASS_FLOW, output.mass_flow_unit(unit)),
        error=error,
        k_factor=k_factor,
        single=single,
        mean=mean,
        lower_limit=_limit(point.get("lower_limit_rel", both and -both)),
        upper_limit=_limit(point.get("upper_limit_rel", both)),
        probability=probability,
    )


def _uncertainty(
    point: PointResult, expanded_rel: float, k: float, nominal_k: float | None
) -> StatedUncertainty:
    to_error, cmc = point["to_error"], point["cmc_rel"]
    expanded = _percent(stated_percent(expanded_rel * to_error, cmc and cmc * to_error))
    of_k_factor = None
    if point["k_factor"] is not None:
        of_k_factor = _without_noise(expanded.si * (nominal_k or point["k_factor"]))
    return StatedUncertainty(expanded, rounding.significant(k, 3), of_k_factor)


def _limit(fraction: float | None) -> Rounded | None:
    return (
        None if fraction is None else _percent(rounding.significant(100 * fraction, 4).normalize())
    )


def _flow(value: float, quantity: units.Quantity, unit: str) -> Rounded:
    shown = quantity.from_si(value, unit)
    place = min(rounding.last_place(shown, FLOW_DIGITS), 0)
    return _in_unit(rounding.to_place(shown, place), quantity, unit)


def _percent(shown: Decimal) -> Rounded:
    return Rounded(shown, float(shown.scaleb(-2)))


def _in_unit(shown: Decimal, quantity: units.Quantity, unit: str) -> Rounded:
    return Rounded(shown, _without_noise(quantity.to_si(float(shown), unit)))


def _without_noise(value: float) -> float:
    return float(f"{value:.12g}")
