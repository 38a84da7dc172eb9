"""The valve of a bench that starts and stops the flow: the `valve-test` method.

The four standards describe no such test. Its limits are those that ISO 4185 sets for a diverter.
"""

from pydantic import Field

from flowlab.metrology.checks.check import CheckSpec, Fillings, Indicator
from flowlab.metrology.core.components import Component, bounded, scatter
from flowlab.metrology.core.coverage import student
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, assessed
from flowlab.metrology.core.spec import Keywords, NonNegative, Positive
from flowlab.metrology.stats.statistics import mean_and_std

_CLAUSE = "Standing start and stop"
_MORE_MASS = "Raise the tank's minimum mass to {least_mass_kg}."
STOPS = Criterion(
    "valve-stops",
    _CLAUSE,
    "The number of stops tested",
    "at least",
    10,
    advisory=True,
    working="Stops in the table: {value}.",
    to_pass=("Stop the flow at least {limit} times.",),
)
SYSTEMATIC = Criterion(
    "valve-systematic",
    _CLAUSE,
    "The valve's leak and drip, as a share of the minimum mass",
    "under",
    0.0005,
    RELATIVE,
    failure=(
        "The valve's leak and drip are {value} of the minimum mass. They must be under {limit}."
    ),
    working="(Leak {leak_kg} + mean drip {drip_kg}) ÷ minimum mass {mass_kg} = {value}.",
    to_pass=(
        _MORE_MASS,
        "Repair the valve or wait longer before you read the scale, so that the leak and the drip "
        "add up to at most {most_lost_kg}.",
    ),
)
RANDOM = Criterion(
    "valve-random",
    _CLAUSE,
    "The scatter of the drip (95 %), as a share of the minimum mass",
    "under",
    0.001,
    RELATIVE,
    failure="The drip scatters by {value} of the minimum mass. It must be under {limit}.",
    working=(
        "Standard deviation of the drips {std_kg} × Student's t {t} = {scatter_kg}. Divided by the "
        "minimum mass of {mass_kg}, this is {value}."
    ),
    to_pass=(
        _MORE_MASS,
        "Wait longer before you read the scale, so that this scatter is at most {most_scatter_kg}.",
    ),
)
TRAVEL = Criterion(
    "valve-travel",
    _CLAUSE,
    "The valve's travel time, as a share of the minimum filling time",
    "at most",
    0.05,
    RELATIVE,
    advisory=True,
    failure=(
        "The valve takes {value} of the minimum filling time to move. It should take at most "
        "{limit}."
    ),
    remedy="While the valve moves, the meter runs below the intended flow.",
    working="Travel time {travel_s} ÷ minimum filling time {time_s} = {value}.",
    to_pass=(
        "Raise the tank's minimum filling time to {least_time_s}.",
        "Use a valve that moves in at most {most_travel_s}.",
    ),
)
CRITERIA = (STOPS, SYSTEMATIC, RANDOM, TRAVEL)


class ValveResult(Assessment):
    mean_drip_kg: float
    drip_std_kg: float
    systematic_rel: float
    """The leak and the mean drip together, divided by the minimum mass."""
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
            bounded(mean, key="valve-drip", label="Drip after the valve closes", **shared),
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
        mass, leak, t = self.min_mass_kg, self.leaked_kg, student(len(self.drips_kg) - 1).item()
        rows = [
            STOPS.judge(len(self.drips_kg)),
            SYSTEMATIC.judge_ratio(lost_kg=leak + mean, mass_kg=mass, leak_kg=leak, drip_kg=mean),
            RANDOM.judge_ratio(scatter_kg=t * std, mass_kg=mass, std_kg=std, t=t),
            TRAVEL.judge_ratio(travel_s=self.travel_s, time_s=self.min_fill_time_s),
        ]
        return {
            "mean_drip_kg": mean,
            "drip_std_kg": std,
            "systematic_rel": (leak + mean) / mass,
            "random_rel": t * std / mass,
            **assessed(rows),
        }

    def indicator(self) -> Indicator:
        value = self.result()["systematic_rel"]
        return Indicator("The valve's leak and drip", RELATIVE, value, room=SYSTEMATIC.room(value))
