"""Master meters, singly or in parallel."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from flowlab.metrology.core.components import Component, only_where
from flowlab.metrology.core.coverage import effective_dof, root_sum_square
from flowlab.metrology.core.refusal import Refusal, require
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import Array, NonNegative, Positive, Spec, Whole, array
from flowlab.metrology.references import master_criteria as criteria
from flowlab.metrology.references.curve import Curve
from flowlab.metrology.references.pulses import interpolated
from flowlab.metrology.references.quantity import Conditions, Part, Quantity

Share = Annotated[float, Field(ge=0, lt=0.1)]
_ROOT_3 = math.sqrt(3)

_ROWS = {
    "master-interpolation": ("Master meter: interpolation", "normal"),
    "master-drift": ("Master meter: drift", "normal"),
    "master-temperature": ("Master meter: effect of temperature", "rectangular"),
    "master-pressure": ("Master meter: effect of pressure", "rectangular"),
    "master-installation": ("Master meter: installation", "rectangular"),
    "master-synchronising": ("Master meter: synchronising", "rectangular"),
    "master-resolution": ("Master meter: resolution", "triangular"),
    "master-pulse-timer": ("Master meter: pulse timer", "normal"),
    "master-repeatability": ("Master meter: repeatability", "normal"),
}
_INDEPENDENT = ("master-drift", "master-resolution", "master-repeatability")
"""The other rows have one cause for all masters in parallel, and so add linearly."""


class MasterFigures(Curve):
    """A master meter with its certificate. Each effect is a half-width, relative to the flow."""

    name: str = "in use"
    resolution: NonNegative = 0.0
    """Of its total, in m³ or kg."""
    earlier: list[Curve] = Field(default_factory=list, max_length=3)
    """Its calibrations before this one, oldest first. They show its drift."""
    drift_rel: Share | None = None
    """The lab's own limit. A larger change between two calibrations is out of control."""
    calibration_temperature_c: float = 20.0
    calibration_gauge_pressure_pa: float = 0.0
    temperature_effect_per_k: Share | None = None
    pressure_effect_per_pa: Share | None = None
    installation_rel: Share = 0.0
    synchronising_s: NonNegative = 0.0
    """How much longer or shorter it may count than the meter under test does."""
    repeatability_rel: Share = 0.0
    """The standard deviation of one run."""

    @model_validator(mode="after")
    def _comparable(self) -> Self:
        for curve in self.earlier:
            if not curve.certificate or (curve.nominal_k is None) != (self.nominal_k is None):
                raise ValueError("an earlier calibration needs points, and the same kind of output")
        return self

    def drift_u(self, flow: Array) -> Array:
        """Return the standard uncertainty from drift at each flow.

        The lab's limit is a rectangular bound. A change that was measured counts for more, with
        the divisor sqrt(2): a master drifts one way, and has all of it again by its due date.
        """
        changes = [
            np.abs(later.change_since(earlier, flow)) / math.sqrt(2)
            for earlier, later in pairwise([*self.earlier, self])
        ]
        return array(
            np.max([np.full_like(flow, (self.drift_rel or 0.0) / _ROOT_3), *changes], axis=0)
        )

    @property
    def last_change(self) -> float:
        """The largest change at any flow between its last two calibrations."""
        if not self.earlier:
            return 0.0
        flows = np.concatenate([self.flows, self.earlier[-1].flows])
        return float(np.abs(self.change_since(self.earlier[-1], flows)).max())


class Master(MasterFigures):
    id: Whole = 0
    """The number by which a run's readings name it."""
    measures: Literal["volume", "mass"] = "volume"
    pulse_timer_expanded_s: Positive | None = None
    """U (k = 2) of the time that its whole pulses span, if they are interpolated."""
    calibrated_by: str = ""
    """Masters with the same text here share the errors of the rig that calibrated them."""
    overdue: str = ""
    """Its name and due date, if that date has passed."""

    @model_validator(mode="after")
    def _flows_fit(self) -> Self:
        points = self.certificate + [point for curve in self.earlier for point in curve.certificate]
        if any((point.flow_kg_s is None) == (self.measures == "mass") for point in points):
            raise ValueError(f"a master of {self.measures} needs a certificate in {self.measures}")
        return self


class MasterReading(Spec):
    """What one master showed in a run: a total at both ends, or pulses."""

    master: Whole = 0
    start_m3: float | None = None
    end_m3: float | None = None
    start_kg: float | None = None
    end_kg: float | None = None
    pulses: float | None = None
    pulses_s: Positive | None = None
    """The time that the whole pulses span, for pulse interpolation."""


@dataclass(frozen=True)
class _Use:
    """One master in all the runs. Where it was not read, its quantity is zero."""

    master: Master
    read: NDArray[np.bool_]
    indicated: Array
    quantity: Array
    flow: Array
    """Where it was not read, any flow that its certificate covers."""
    pulses_s: Array


def metered(
    masters: Sequence[Master], readings: Sequence[Sequence[MasterReading]], at: Conditions
) -> Quantity:
    """Return what passed the masters in each run, at their own temperature and pressure.

        V = sum of indicated / (1 + e(q))

    Each master's error e is interpolated in its own true flow q, and is never extrapolated.
    """
    known = {master.id for master in masters}
    named = [[reading.master for reading in run] for run in readings]
    for holds, fault in (
        ([bool(ids) for ids in named], "Enter the reading of at least one master meter."),
        (
            [len(set(ids)) == len(ids) for ids in named],
            "A master meter has two readings in this run. Give only one for each.",
        ),
        (
            [set(ids) <= known for ids in named],
            "A reading belongs to a master meter that is not in use on this rig.",
        ),
    ):
        require(holds, "masters", lambda _, fault=fault: fault)  # type: ignore[misc]
    uses = []
    for master in masters:
        own = [next((each for each in run if each.master == master.id), None) for run in readings]
        if any(own):
            uses.append(_use(master, own, at.time_s))
    total = array(sum(use.quantity for use in uses))
    parts = [[_part(use, run) for use in uses if use.read[run]] for run in range(len(readings))]
    found = Quantity(total, [_certificate_row(uses, total), *_rows(uses, total, at)], parts)
    for use in uses:
        _judge(use, at, found)
    return found


def _use(master: Master, readings: list[MasterReading | None], time_s: Array) -> _Use:
    read = np.array([each is not None for each in readings])
    require(
        ~read | bool(master.certificate),
        "masters",
        lambda _: (
            f"No certificate of the master meter {master.name} is valid at the time of "
            "measurement. Add one that is dated before it."
        ),
    )
    indicated, faults = np.zeros(len(readings)), {}
    for index, reading in enumerate(readings):
        try:
            indicated[index] = _indicated(master, reading, time_s[index]) if reading else 0.0
        except Refusal as refusal:
            faults[index] = f"Master meter {master.name}: {refusal}"
    if faults:
        raise Refusal(next(iter(faults.values())), "masters", faults)
    shown = np.where(read, indicated / time_s, master.indicated_flows[0])
    require(master.covers(shown), "masters", lambda i: _outside(master, shown[i]))
    flow = master.true_flow(shown)
    spans = array([each.pulses_s if each else None for each in readings])
    return _Use(master, read, indicated, np.where(read, flow * time_s, 0.0), flow, spans)


def _indicated(master: Master, reading: MasterReading, time_s: float) -> float:
    given = reading.model_dump(exclude_none=True, exclude={"master"})
    unit = "kg" if master.measures == "mass" else "m3"
    needed = ["pulses"] if master.nominal_k else [f"start_{unit}", f"end_{unit}"]
    allowed = {"pulses_s"} if master.nominal_k and master.pulse_timer_expanded_s else set()
    if given.keys() - allowed != set(needed):
        raise Refusal(f"Its reading must have {' and '.join(needed)}, and nothing else.")
    if master.nominal_k is None:
        if (rise := float(given[needed[1]] - given[needed[0]])) <= 0:
            raise Refusal(
                "The total at the end must be above the total at the start. Check whether "
                "they are swapped."
            )
        return rise
    if reading.pulses_s is None:
        return float(given["pulses"] / master.nominal_k)
    return float(interpolated(given["pulses"], time_s, reading.pulses_s).item() / master.nominal_k)


def _outside(master: Master, indicated_flow: float) -> str:
    unit = "kg/h" if master.measures == "mass" else "m³/h"
    nearest = np.interp(indicated_flow, master.indicated_flows, master.errors)
    flows = (indicated_flow / (1 + nearest), *master.flows[[0, -1]])
    flow, low, high = (plain(3600 * each, 6) for each in flows)
    return (
        f"The flow through the master meter {master.name}, {flow} {unit}, is outside the "
        f"certificate, which covers {low} to {high} {unit}. Check the readings and the time, or "
        "set a flow within that range."
    )


def _part(use: _Use, run: int) -> Part:
    indicated, quantity = float(use.indicated[run]), float(use.quantity[run])
    return {
        "name": use.master.name,
        "indicated": indicated,
        "error_rel": indicated / quantity - 1,
        "expansion_rel": 0.0,
        "quantity": quantity,
    }


def _certificate_row(uses: list[_Use], total: Array) -> Component:
    """Masters that one rig calibrated err together, so their parts add linearly (ISO 5168, J)."""
    by_rig = defaultdict(list)
    for use in uses:
        u, dof = use.master.uncertainty(use.flow)
        share = use.quantity / total / (1 + use.master.error(use.flow))
        by_rig[use.master.calibrated_by].append((u * share, np.where(use.read, dof, np.inf)))
    sizes = [sum(u for u, _ in group) for group in by_rig.values()]
    dofs = [np.min([dof for _, dof in group], axis=0) for group in by_rig.values()]
    u = root_sum_square(sizes)
    return Component(
        key="master-certificate",
        label="Master meter: certificate",
        kind="systematic",
        unit="",
        u=u,
        dof=effective_dof(sizes, dofs),
        limit=2 * u,
        sensitivity_rel=1.0,
    )


def _from_calibration(master: Master, at: Conditions) -> tuple[Array, Array]:
    """Return how far the temperature and the pressure may be from those of its calibration."""
    pressed = np.abs(at.gauge_pressure_pa - master.calibration_gauge_pressure_pa)
    warmer = np.abs(at.temperature_c - master.calibration_temperature_c)
    return array(warmer), array(pressed + at.unread_pressure_pa)


def _own_uncertainties(use: _Use, at: Conditions) -> dict[str, Array | float]:
    """Return one master's standard uncertainties, relative to its own quantity."""
    master, timed = use.master, ~np.isnan(use.pulses_s)
    warmer, pressed = _from_calibration(master, at)
    step = 1 / master.nominal_k if master.nominal_k else master.resolution
    rounding = step / math.sqrt(6) / (use.flow * at.time_s)
    return {
        "master-interpolation": master.interpolation_u(use.flow),
        "master-drift": master.drift_u(use.flow),
        "master-temperature": (master.temperature_effect_per_k or 0.0) * warmer / _ROOT_3,
        "master-pressure": (master.pressure_effect_per_pa or 0.0) * pressed / _ROOT_3,
        "master-installation": master.installation_rel / _ROOT_3,
        "master-synchronising": master.synchronising_s / at.time_s / _ROOT_3,
        "master-resolution": np.where(timed, 0.0, rounding),
        "master-pulse-timer": timed * (master.pulse_timer_expanded_s or 0.0) / 2 / at.time_s,
        "master-repeatability": master.repeatability_rel,
    }


def _rows(uses: list[_Use], total: Array, at: Conditions) -> list[Component]:
    own = [(use.quantity / total, _own_uncertainties(use, at)) for use in uses]
    rows = []
    for key, (label, distribution) in _ROWS.items():
        sizes = [share * each[key] for share, each in own]
        u = root_sum_square(sizes) if key in _INDEPENDENT else array(sum(sizes))
        row = Component(
            key=key,
            label=label,
            kind="random" if key in ("master-resolution", "master-repeatability") else "systematic",
            # A run that ends on a whole step of the master is rounded alike in every repeat.
            same_in_repeats=key == "master-resolution",
            unit="",
            u=u,
            limit=u * (_ROOT_3 if distribution == "rectangular" else 2.0),
            distribution=distribution,
            sensitivity_rel=1.0,
        )
        rows += only_where(u > 0, [row])
    return rows


def _judge(use: _Use, at: Conditions, found: Quantity) -> None:
    master = use.master
    kelvins, pascals = _from_calibration(master, at)
    warmer, pressed = kelvins > criteria.SIMILAR_K, pascals > criteria.SIMILAR_PA
    for criterion, broken in (
        (criteria.DRIFT_KNOWN, master.drift_rel is None and not master.earlier),
        (criteria.TEMPERATURE_SIMILAR, warmer & (master.temperature_effect_per_k is None)),
        (criteria.PRESSURE_SIMILAR, pressed & (master.pressure_effect_per_pa is None)),
        (criteria.POINTS_NEAR, master.step_ratio(use.flow) > criteria.WIDEST_STEP),
    ):
        found.add_finding(use.read & broken, criterion.broken(master=master.name))
    if master.drift_rel is not None and (change := master.last_change) > master.drift_rel:
        own_limit = replace(criteria.DRIFT_IN_LIMIT, limit=master.drift_rel)
        found.add_finding(use.read, own_limit.broken(change, master=master.name))
