"""The velocity profile and swirl in the test line (ISO 9368-1, 6.6). Annex E is not applied."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from flowlab.metrology.checks.check import CheckSpec, Indicator
from flowlab.metrology.core.criteria import RELATIVE, Assessment, Criterion, assessed
from flowlab.metrology.core.refusal import Refusal, require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, Positive, Spec, array

_STRAIGHTEN = "Add straight pipe or a flow conditioner upstream, until it is at most {limit}."
DEPARTURE = Criterion(
    "profile-departure",
    "ISO 9368-1, 6.6",
    "The largest deviation of a velocity from the fitted profile",
    "at most",
    0.05,
    RELATIVE,
    advisory=True,
    working=(
        "At {position_m} from the axis, the measured velocity is {measured_m_s} and the fitted "
        "velocity is {fitted_m_s}. Their difference is {value} of the fitted velocity."
    ),
    to_pass=(_STRAIGHTEN,),
)
ASYMMETRY = replace(
    DEPARTURE,
    key="profile-asymmetry",
    requirement="The asymmetry of the velocity profile",
    working=(
        "Largest difference between opposite points {difference_m_s} ÷ velocity on the axis "
        "{centre_m_s} = {value}."
    ),
)
SWIRL = replace(
    DEPARTURE,
    key="profile-swirl",
    requirement="The largest swirl angle",
    limit=2.0,
    unit="°",
    working="The largest swirl angle in the table, in either direction, is {value}.",
)


class Station(Spec):
    position_m: float
    """The distance from the pipe's axis, negative on one side."""
    velocity_m_s: Positive
    swirl_deg: Annotated[float, Field(gt=-90, lt=90)] | None = None
    traverse: str = ""


class ProfileResult(Assessment):
    centre_velocity_m_s: float
    exponent: float | None
    """The n of the power law. A flat profile has none."""
    max_departure_rel: float
    asymmetry_rel: float | None
    max_swirl_deg: float | None
    positions_rel: list[float]
    departures_rel: list[float]
    curve_positions_rel: list[float]
    curve_m_s: list[float]


class Profile(CheckSpec):
    """A velocity traverse against a power law and the lab's own limits (ISO 9368-1, 6.6).

        v = v_0 (1 - |r| / R)^(1/n)

    v is the velocity in m/s at a distance r from the axis, v_0 the velocity on the axis, and R the
    pipe's radius. The law describes turbulent flow, and is fitted in logarithms. The points must
    lie inside the pipe, at two or more distances. Points on the law with n = 7 give that n back:

    >>> points = [Station(position_m=r, velocity_m_s=(1 - r) ** (1 / 7)) for r in (0, 0.5, 0.8)]
    >>> round(Profile(stations=points, diameter_m=2).result()["exponent"], 6)
    7.0
    """

    GROUP = "Velocity profile and swirl, against the laboratory's own limits"
    CRITERIA = (DEPARTURE, ASYMMETRY, SWIRL)

    stations: list[Station] = Field(min_length=3)
    diameter_m: Positive
    flow_m3_s: Positive | None = None
    departure_limit_rel: Positive = 0.05
    swirl_limit_deg: Positive = 2.0

    def result(self) -> ProfileResult:
        place = array([each.position_m for each in self.stations]) / (self.diameter_m / 2)
        velocity = array([each.velocity_m_s for each in self.stations])
        require(
            np.abs(place) < 1,
            "stations",
            lambda i: (
                f"Point {i + 1}, {plain(self.stations[i].position_m)} m from the axis, is not "
                "inside the pipe. Measure positions from the axis, with a minus sign on one side."
            ),
        )
        if len(np.unique(np.abs(place))) < 2:
            raise Refusal("A profile needs points at two or more distances from the axis.")
        power, level = np.polyfit(np.log1p(-np.abs(place)), np.log(velocity), 1)
        centre = float(np.exp(level))
        departures = velocity / (centre * (1 - np.abs(place)) ** power) - 1
        drawn = np.linspace(-1, 1, 41) * np.abs(place).max()
        swirls = [abs(each.swirl_deg) for each in self.stations if each.swirl_deg is not None]
        asymmetry = self._asymmetry(place, velocity / centre)
        worst, swirl = int(np.abs(departures).argmax()), max(swirls, default=None)
        departure = float(abs(departures[worst]))
        rows = [
            replace(DEPARTURE, limit=self.departure_limit_rel).judge_with(
                departure,
                position_m=self.stations[worst].position_m,
                measured_m_s=velocity[worst],
                fitted_m_s=velocity[worst] / (1 + departures[worst]),
            ),
            replace(ASYMMETRY, limit=self.departure_limit_rel).judge_with(
                asymmetry, difference_m_s=asymmetry and asymmetry * centre, centre_m_s=centre
            ),
            replace(SWIRL, limit=self.swirl_limit_deg).judge(swirl),
        ]
        return {
            "centre_velocity_m_s": centre,
            "exponent": float(1 / power) if power > 1e-6 else None,
            "max_departure_rel": departure,
            "asymmetry_rel": asymmetry,
            "max_swirl_deg": swirl,
            "positions_rel": place.tolist(),
            "departures_rel": departures.tolist(),
            "curve_positions_rel": drawn.tolist(),
            "curve_m_s": (centre * (1 - np.abs(drawn)) ** power).tolist(),
            **assessed(rows),
        }

    def _asymmetry(self, place: Array, velocity_rel: Array) -> float | None:
        """Return the largest difference of opposite points, relative to the axis's velocity."""
        names, found = np.array([each.traverse for each in self.stations]), []
        for name in np.unique(names):
            at, index = np.unique(place[names == name], return_inverse=True)
            mean = np.bincount(index, velocity_rel[names == name]) / np.bincount(index)
            mirrored = (at != 0) & (-at >= at[0]) & (-at <= at[-1])
            found += np.abs(mean - np.interp(-at, at, mean))[mirrored].tolist()
        return max(found, default=None)

    def indicator(self) -> Indicator:
        value = self.result()["max_departure_rel"]
        room = self.departure_limit_rel - value
        return Indicator("Deviation from the fitted velocity profile", RELATIVE, value, room=room)
