"""A finished filling, as the server is told of it."""

import uuid
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean, median
from typing import Any

from flowlab.capture import totals
from flowlab.capture.channel import Channel
from flowlab.capture.history import History
from flowlab.capture.readings import Sample
from flowlab.capture.totals import Span, Unfit

Json = dict[str, Any]
Clock = Callable[[float], float]
"""Turns a monotonic time into a Unix time."""

_EVIDENCE, _RECORD = 10, 1000
"""How many samples from inside a filling are sent: usually, and where the server wants a record."""
_CONDITIONS = ("temperature", "pressure")


@dataclass
class Result:
    """What one channel gave in a filling."""

    channel: Channel
    start: Sample | None = None
    end: Sample | None = None
    mean: float | None = None
    during: list[Sample] = field(default_factory=list)
    error: str = ""

    @property
    def rise(self) -> float:
        return self.end.value - self.start.value if self.start and self.end else 0.0

    def as_json(self, clock: Clock, most: int) -> Json:
        known = self.end or self.start or next(iter(self.during), None)
        return describe(self.channel, known) | {
            "start": sample_json(self.start, clock),
            "end": sample_json(self.end, clock),
            "mean": self.mean,
            "count": len(self.during),
            "during": [sample_json(sample, clock) for sample in _thinned(self.during, most)],
            "error": self.error,
        }


@dataclass
class Filling:
    span: Span
    by_gate: bool
    results: list[Result]
    problem: str = ""
    """Why no run can be made of it."""

    def as_json(self, clock: Clock, recorded: Collection[str]) -> Json:
        return {
            "id": str(uuid.uuid4()),
            "followed": "gate" if self.by_gate else "scale",
            "started_at": clock(self.span.inside[0]),
            "ended_at": clock(self.span.inside[1]),
            "problem": self.problem,
            "channels": [
                result.as_json(clock, _RECORD if result.channel.name in recorded else _EVIDENCE)
                for result in self.results
            ],
        }


def describe(channel: Channel, sample: Sample | None) -> Json:
    return {
        "name": channel.name,
        "quantity": channel.quantity,
        "instrument": channel.instrument,
        "serial": sample.serial if sample else None,
        "resets": channel.resets,
    }


def sample_json(sample: Sample | None, clock: Clock) -> Json | None:
    return {"value": sample.value, "at": clock(sample.at), "raw": sample.raw} if sample else None


def result_of(history: History, span: Span, *, by_gate: bool) -> Result:
    channel = history.channel
    result = Result(channel, during=history.between(*span.inside))
    try:
        if channel.settles or channel.is_counter:
            start, end = totals.start_and_end(history, span)
            totals.require_no_freeze(history, end, span, by_gate=by_gate)
            if start and channel.is_scale and not by_gate:
                totals.require_no_creep(history, start, end, span)
            result.start, result.end = start, end
        elif channel.quantity != "gate":
            result.during = _without_spikes(result.during)
            result.mean = _mean(history, result.during, span)
    except Unfit as error:
        result.error = str(error)
    if len({sample.serial for sample in result.during}) > 1:
        # The server could not tell which instrument gave which of them.
        result.during = []
    return result


def _mean(history: History, samples: list[Sample], span: Span) -> float:
    channel, (first, last) = history.channel, span.inside
    if not samples:
        raise Unfit(f"There was no value during the filling.{totals.last_fault(history, last)}")
    totals.require_one_instrument(samples)
    for fault in history.faults_between(first, last):
        # The other samples would give a mean that leaves the extremes out.
        if fault.reason in ("overload", "underload", "stale"):
            raise Unfit(f"During the filling: {fault.message}")
    moments = [first, *(sample.at for sample in samples), last]
    gap = max(later - earlier for earlier, later in pairwise(moments))
    # A temperature or pressure changes slowly, and enters a result only as a small correction.
    allowed = (last - first) / 2 if channel.quantity in _CONDITIONS else 0.0
    if gap > max(channel.gap_s, allowed):
        raise Unfit(f"There was no value for {gap:.0f} s of the filling.")
    return float(f"{fmean(sample.value for sample in samples):.12g}")


def _without_spikes(samples: list[Sample]) -> list[Sample]:
    """Leave out a lone sample that is far from all others, as a damaged digit makes it."""
    if len(samples) < 10:
        return samples
    values = sorted(sample.value for sample in samples)
    middle, tenth = median(values), len(values) // 10
    reach = 10 * max(values[-1 - tenth] - values[tenth], median(each.digit for each in samples))
    far = [False, *(abs(sample.value - middle) > reach for sample in samples), False]
    return [each for n, each in enumerate(samples, 1) if not far[n] or far[n - 1] or far[n + 1]]


def _thinned(samples: list[Sample], most: int) -> list[Sample]:
    if len(samples) <= most:
        return samples
    return [samples[round(n * (len(samples) - 1) / (most - 1))] for n in range(most)]
