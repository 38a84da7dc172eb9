"""Decision rules (ILAC G8), limits for water meters (OIML R 49), and E_n (ISO 13528)."""

import math
from decimal import Decimal
from typing import Annotated, Literal, NotRequired

from pydantic import Field
from scipy.special import ndtr, stdtr
from typing_extensions import TypedDict

from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import CoverageFactor, Dof, NonNegative, Positive, Spec
from flowlab.metrology.meters.figures import Verdict
from flowlab.metrology.meters.limits import Side

Rule = Literal["simple", "guard-band", "non-binary"]
VERDICTS: tuple[Verdict, ...] = ("pass", "conditional-pass", "conditional-fail", "fail")
"""From best to worst."""


class Decision(Spec):
    """An error against the limits ±`tolerance`, or one of them. All figures are in one unit."""

    error: float
    expanded: NonNegative
    tolerance: Positive
    k: CoverageFactor = 2.0
    dof: Dof | None = None
    rule: Rule = "simple"
    side: Side = "both"

    @property
    def size(self) -> float:
        """How far the error lies towards its limit."""
        return {"both": abs(self.error), "upper": self.error, "lower": -self.error}[self.side]


class DecisionResult(TypedDict):
    verdict: Verdict
    acceptance_limit: float
    probability_conforming: float


def conformity(case: Decision) -> DecisionResult:
    """The verdict by a decision rule, and the probability that the true error is within limits.

    A value on a limit is within it. The distribution is normal, or Student's if `dof` is given.

    >>> conformity(Decision(error=0.2, expanded=0.1, tolerance=0.3, rule="guard-band"))["verdict"]
    'pass'
    """
    # In decimals, 0.3 - 0.1 is 0.2.
    size, band, limit = (Decimal(repr(x)) for x in (case.size, case.expanded, case.tolerance))
    accepted = limit if case.rule == "simple" else limit - band
    verdict: Verdict = "pass" if size <= accepted else "fail"
    if case.rule == "non-binary" and accepted < size <= limit + band:
        verdict = "conditional-pass" if size <= limit else "conditional-fail"
    return {
        "verdict": verdict,
        "acceptance_limit": float(accepted),
        "probability_conforming": _probability(case),
    }


def _probability(case: Decision) -> float:
    size, u = case.size, case.expanded / case.k
    if u == 0:
        return float(size <= case.tolerance)
    upper, lower = (
        ndtr(z) if case.dof is None else stdtr(case.dof, z)
        for z in ((case.tolerance - size) / u, (-case.tolerance - size) / u)
    )
    return float(upper - lower if case.side == "both" else upper)


TemperatureClass = Literal[
    "T30", "T50", "T70", "T90", "T130", "T180", "T30/70", "T30/90", "T30/130", "T30/180"
]
COLD_CLASSES = ("T30", "T50")
"""Meters for cold water. They are tested in cold water, and keep the stricter limit."""


class WaterMeter(Spec):
    accuracy_class: Literal[1, 2]
    q3_m3_s: Positive
    ratio: Annotated[float, Field(gt=1.6)]
    """Q3/Q1."""
    temperature_class: TemperatureClass | None = None
    """It selects the limit above Q2. Without it, the temperature of the test's water does."""
    in_service: bool = False
    """Limits double for a meter that has been in use."""


class WaterMeterZone(TypedDict):
    from_m3_s: float
    to_m3_s: float
    tolerance_rel: float
    hot_tolerance_rel: NotRequired[float]


class WaterMeterLimits(TypedDict):
    limits: list[WaterMeterZone]


def water_meter_limits(meter: WaterMeter) -> WaterMeterLimits:
    """The maximum permissible errors of OIML R 49, from Q1 to Q2 = 1.6 Q1 and to Q4 = 1.25 Q3."""
    when_new = {1: (0.03, 0.01, 0.02), 2: (0.05, 0.02, 0.03)}[meter.accuracy_class]
    lower, cold, hot = (2 * limit if meter.in_service else limit for limit in when_new)
    q1 = meter.q3_m3_s / meter.ratio
    q2, q4 = 1.6 * q1, 1.25 * meter.q3_m3_s
    upper: WaterMeterZone = {"from_m3_s": q2, "to_m3_s": q4, "tolerance_rel": cold}
    if meter.temperature_class is None:
        upper["hot_tolerance_rel"] = hot
    elif meter.temperature_class not in COLD_CLASSES:
        upper["tolerance_rel"] = hot
    return {"limits": [{"from_m3_s": q1, "to_m3_s": q2, "tolerance_rel": lower}, upper]}


class TwoResults(Spec):
    value: float
    expanded: NonNegative
    reference: float
    reference_expanded: NonNegative


class EnResult(TypedDict):
    en: float
    acceptable: bool


def en_number(case: TwoResults) -> EnResult:
    """Return the difference of two independent results over its uncertainty (ISO 13528).

        E_n = (x - x_ref) / sqrt(U^2 + U_ref^2)

    All four figures are in one unit. The results agree if E_n is between -1 and 1.

    >>> en_number(TwoResults(value=7, expanded=3, reference=2, reference_expanded=4))
    {'en': 1.0, 'acceptable': False}
    """
    value, own, reference, other = (Decimal(repr(x)) for x in case.model_dump().values())
    if own == other == 0:
        raise Refusal("At least one of the two results needs an uncertainty.", "expanded")
    return {
        "en": (case.value - case.reference) / math.hypot(case.expanded, case.reference_expanded),
        "acceptable": (value - reference) ** 2 < own**2 + other**2,
    }
