"""A master meter's errors against flow, as its certificate gives them."""

from functools import cached_property
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from flowlab.metrology.core.coverage import dof_of
from flowlab.metrology.core.spec import Array, CoverageFactor, Positive, Spec, array

LARGEST_ERROR_REL = 0.2
Error = Annotated[float, Field(ge=-LARGEST_ERROR_REL, le=LARGEST_ERROR_REL)]


class CurvePoint(Spec):
    """One row of a master meter's certificate. Its flow is the true flow."""

    flow_m3_s: Positive | None = None
    flow_kg_s: Positive | None = None
    error_rel: Error
    """The indication less the true quantity, over the true quantity."""
    expanded_rel: Annotated[float, Field(gt=0, le=LARGEST_ERROR_REL)]
    k: CoverageFactor = 2.0
    found_error_rel: Annotated[float, Field(gt=-1, le=1)] | None = None
    """The error before an adjustment. It shows the drift since the calibration before."""

    @model_validator(mode="after")
    def _one_flow(self) -> Self:
        if (self.flow_m3_s is None) == (self.flow_kg_s is None):
            raise ValueError("give either flow_m3_s or flow_kg_s")
        return self

    @property
    def flow(self) -> float:
        return self.flow_m3_s or self.flow_kg_s or 0.0


class Curve(Spec):
    """One calibration of a master meter. Flows are in m³/s or kg/s, as its points have them."""

    certificate: list[CurvePoint] = Field(max_length=200)
    """Empty for a master that has no certificate in force."""
    nominal_k: Positive | None = None
    """For a master that gives pulses: the pulses for one m³ or kg to which its errors refer."""

    @model_validator(mode="after")
    def _can_be_interpolated(self) -> Self:
        if len(self.certificate) == 1:
            raise ValueError("a certificate needs at least two flows to interpolate between")
        if len({point.flow_kg_s is None for point in self.certificate}) > 1:
            raise ValueError("give all flows of a certificate by volume, or all by mass")
        if (np.diff(self.flows) == 0).any():
            raise ValueError("two points of the certificate have the same flow")
        if (np.diff(self.indicated_flows) <= 0).any():
            raise ValueError(
                "two points of the certificate are so close that the meter would read less at the "
                "higher flow; check their errors"
            )
        return self

    @cached_property
    def points(self) -> list[CurvePoint]:
        return sorted(self.certificate, key=lambda point: point.flow)

    @property
    def flows(self) -> Array:
        return array([point.flow for point in self.points])

    @property
    def errors(self) -> Array:
        return array([point.error_rel for point in self.points])

    @property
    def indicated_flows(self) -> Array:
        return self.flows * (1 + self.errors)

    def covers(self, indicated_flow: Array) -> NDArray[np.bool_]:
        low, high = self.indicated_flows[[0, -1]]
        # The margin lets a flow that is exactly on an end pass, whichever way it was rounded.
        return np.array(
            (indicated_flow >= low * (1 - 1e-9)) & (indicated_flow <= high * (1 + 1e-9))
        )

    def true_flow(self, indicated_flow: Array) -> Array:
        """Return the flow q for which the master indicates q (1 + e(q)).

        The error e is linear in q between two points, so this is the root of a quadratic.

        >>> rows = [(1.0, -0.004), (5.0, 0.001)]
        >>> points = [CurvePoint(flow_kg_s=q, error_rel=e, expanded_rel=5e-4) for q, e in rows]
        >>> round(Curve(certificate=points).true_flow(array(2.9955)).item(), 9)
        3.0
        """
        flows, errors = self.flows, self.errors
        step = _step(self.indicated_flows, indicated_flow)
        slope = (np.diff(errors) / np.diff(flows))[step]
        linear = 1 + errors[step] - slope * flows[step]
        return array(
            2 * indicated_flow / (linear + np.sqrt(linear**2 + 4 * slope * indicated_flow))
        )

    def error(self, flow: Array) -> Array:
        return array(np.interp(flow, self.flows, self.errors))

    def uncertainty(self, flow: Array) -> tuple[Array, Array]:
        """Return the error's standard uncertainty, and the degrees of freedom that k stands for.

        Neighbouring points share the rig that measured them, so u is interpolated like the error.
        """
        u = np.interp(flow, self.flows, [point.expanded_rel / point.k for point in self.points])
        inverse = [1 / (dof_of(point.k) or np.inf) for point in self.points]
        with np.errstate(divide="ignore"):
            return array(u), array(1 / np.interp(flow, self.flows, inverse))

    def interpolation_u(self, flow: Array) -> Array:
        """Return how far other likely curves through the same points lie from the straight line.

        They are a line in log q, a line in 1/q as friction or a zero error gives it, and the
        parabolas in log q through the next point on either side. The result is the largest of
        their distances, and is zero at each point of the certificate. It enters the budget whole,
        as the true curve lies on one side of the line.
        """
        flows, errors, at = self.flows, self.errors, np.log(flow)
        logs, step = np.log(flows), _step(flows, flow)
        in_log = np.interp(at, logs, errors)
        others = [in_log, np.interp(-1 / flow, -1 / flows, errors)]
        if len(flows) > 2:
            bends = np.diff(np.diff(errors) / np.diff(logs)) / (logs[2:] - logs[:-2])
            for first in (step - 1, step):
                bend = bends[np.clip(first, 0, len(bends) - 1)]
                others.append(in_log + bend * (at - logs[step]) * (at - logs[step + 1]))
        return array(np.abs(np.array(others) - self.error(flow)).max(axis=0))

    def step_ratio(self, flow: Array) -> Array:
        """Return the ratio of the two certified flows around a flow, or 1 within 10 % of either."""
        step = _step(self.flows, flow)
        low, high = self.flows[step], self.flows[step + 1]
        return np.where((flow < 1.1 * low) | (flow > 0.9 * high), 1.0, high / low)

    def change_since(self, earlier: "Curve", flow: Array) -> Array:
        """Return how much more the master indicated, as found, than the earlier calibration left.

        Beyond the flows that both cover, the change at the nearest common flow is taken.
        """
        low, high = max(self.flows[0], earlier.flows[0]), min(self.flows[-1], earlier.flows[-1])
        at = np.clip(flow, min(low, high), max(low, high))
        found = [
            point.error_rel if point.found_error_rel is None else point.found_error_rel
            for point in self.points
        ]
        now = (1 + np.interp(at, self.flows, found)) * (self.nominal_k or 1.0)
        return array(now / ((1 + earlier.error(at)) * (earlier.nominal_k or 1.0)) - 1)


def _step(nodes: Array, values: Array) -> NDArray[np.intp]:
    """Return the index of the node below each value."""
    return np.clip(np.searchsorted(nodes, values) - 1, 0, len(nodes) - 2)
