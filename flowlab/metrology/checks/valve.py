"""The valve of a bench that starts and stops the flow: the `valve-test` method.

The four standards describe no such test. Its limits are those that ISO 4185 sets for a diverter.
"""

from pydantic import Field

from flowlab.metrology.checks.check import CheckSpec, Fillings, Indicator
from flowlab.metrology.core.components import Component, bounded, scatter
from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, assessed, judged
from flowlab.metrology.core.spec import Keywords, NonNegative, Positive
from flowlab.metrology.stats.statistics import mean_and_std

_CLAUSE = "Standing start and stop"
STOPS = Criterion(
    "valve-stops", _CLAUSE, "The number of stops tested", "at least", 10, advisory=True
)
SYSTEMATIC = Criterion(
    "valve-systematic",
    _CLAUSE,
    "The valve's leak and drip, over the minimum mass",
    "under",
    0.0005,
    RELATIVE,
    failure=(
        "The valve's leak and drip are {value} of the minimum mass. They must be under {limit}."
    ),
    remedy="Wait longer before reading the scale, collect more liquid, or repair the valve.",
)
RANDOM = Criterion(
    "valve-random",
    _CLAUSE,
    "The scatter of the drip (95 %), over the minimum mass",
    "under",
    0.001,
    RELATIVE,
    failure="The drip scatters by {value} of the minimum mass. It must be under {limit}.",
    remedy="Wait longer before reading the scale, or collect more liquid.",
)
TRAVEL = Criterion(
    "valve-travel",
    _CLAUSE,
    "The valve's travel time, over the minimum filling time",
    "at most",
    0.05,
    RELATIVE,
    advisory=True,
    failure=(
        "The valve takes {value} of the minimum filling time to move. It should take at most "
        "{limit}."
    ),
    remedy="The meter runs below the test flow for that long. Fill for longer.",
)
CRITERIA = (STOPS, SYSTEMATIC, RANDOM, TRAVEL)


class ValveResult(Assessment):
    mean_drip_kg: float
    drip_std_kg: float
    systematic_rel: float
    """The leak and the mean drip together, over the minimum mass."""
    random_rel: float


class ValveTest(CheckSpec):
    """What leaks past the closed valve, and what drips from the outlet after it has closed."""

    drips_kg: list[NonNegative] = Field(min_length=3, max_length=1000)
    """For each stop, what still reached the tank after the gross would have been read."""
    leaked_kg: NonNegative
    """At working pressure, in the longest time that a run leaves the valve closed."""
    travel_s: Positive
    """The longer of the times that the valve takes to open and to close."""
    min_mass_kg: Positive
    min_fill_time_s: Positive

    def components(self, runs: Fillings) -> list[Component]:
        """Return the rows of the drip and the leak. Each may or may not reach a run's net mass."""
        mean, std = mean_and_std(self.drips_kg)
        shared: Keywords = {"unit": "kg", "sensitivity_rel": 1 / runs.net_kg}
        return [
            bounded(mean, key="valve-drip", label="Drip after closing", **shared),
            bounded(self.leaked_kg, key="valve-leak", label="Valve leakage", **shared),
            scatter(
                std,
                len(self.drips_kg) - 1,
                key="valve-scatter",
                label="Scatter of the drip",
                **shared,
            ),
        ]

    def result(self) -> ValveResult:
        """Return the valve's share of the minimum mass m, in kg like the leak and the drips.

            systematic = (leak + mean drip) / m,   random = t95 s(drip) / m

        >>> limits = {"travel_s": 1.0, "min_mass_kg": 100.0, "min_fill_time_s": 60.0}
        >>> test = ValveTest(drips_kg=[0.01, 0.02, 0.03], leaked_kg=0.01, **limits)
        >>> round(test.result()["systematic_rel"], 6)
        0.0003
        """
        mean, std = mean_and_std(self.drips_kg)
        systematic = (self.leaked_kg + mean) / self.min_mass_kg
        random = student(len(self.drips_kg) - 1).item() * std / self.min_mass_kg
        values = (len(self.drips_kg), systematic, random, self.travel_s / self.min_fill_time_s)
        return {
            "mean_drip_kg": mean,
            "drip_std_kg": std,
            "systematic_rel": systematic,
            "random_rel": random,
            **assessed(judged(dict(zip(CRITERIA, values, strict=True)))),
        }

    def indicator(self) -> Indicator:
        value = self.result()["systematic_rel"]
        return Indicator("The valve's leak and drip", RELATIVE, value, room=SYSTEMATIC.room(value))
