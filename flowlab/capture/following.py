"""Following a filling from the gate signal, the timer or the scale."""

import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

from flowlab.capture import totals
from flowlab.capture.channel import Channel
from flowlab.capture.filling import Filling, Result, result_of
from flowlab.capture.history import History
from flowlab.capture.readings import Fault, Sample
from flowlab.capture.totals import Span, Unfit

_LEAST_BANDS, _LEAST_DIGITS = 10, 100
_MOST_SAMPLES = 500_000


@dataclass
class _Running:
    """A filling that has begun."""

    opened: float
    flowed: float
    gate_opened: float | None = None
    gate_last_open: float = -math.inf
    gate_closed: float | None = None
    settled: float | None = None
    asked_at: float = -math.inf
    """When the counters were last looked at, which takes a while after a long filling."""
    problem: str = ""


class Follower:
    """Takes every sample and fault in order of time, and gives each filling once it is over."""

    def __init__(self, channels: list[Channel], least_kg: float | None = None, wait_s: float = 60):
        self.histories = {channel.name: History(channel) for channel in channels}
        self.recorded: Collection[str] = ()
        """The channels whose whole series the server wants."""
        self._least_kg, self._wait_s = least_kg, wait_s
        histories = self.histories.values()
        self._scales = [each for each in histories if each.channel.is_scale]
        self._timers = [each for each in histories if each.channel.quantity == "time"]
        self._gate = next((each for each in histories if each.channel.quantity == "gate"), None)
        self._running: _Running | None = None
        self._idle_since = -math.inf
        self._untimed: dict[str, float] = {}
        """Each scale's reading after the last filling, if no timer confirmed that it was over."""

    def state(self, now: float) -> str:
        if running := self._running:
            over = running.gate_closed is not None or running.settled is not None
            return "settling" if over else "filling"
        ready = not self._scales or any(scale.at_rest(now) for scale in self._scales)
        return "ready" if ready else "waiting"

    def add(self, name: str, event: Sample | Fault) -> Filling | None:
        history, running, finished = self.histories[name], self._running, None
        history.add(event)
        if running and running.settled is None:
            self._follow(running, history, event)
            if len(history.samples) + len(history.faults) > _MOST_SAMPLES:
                running.problem = "The filling did not end."
                return self._finish(running, event.at)
        opened = None
        if isinstance(event, Sample) and (running is None or running.settled is not None):
            opened = self._opening(history, event)
        if running and running.settled is not None:
            late = event.at - running.settled > self._wait_s
            if (
                opened is not None
                or late
                or not self._awaits_a_counter(running, running.settled, event.at)
            ):
                finished = self._finish(running, event.at if opened is None else opened)
        if opened is not None:
            self._running = _Running(opened, flowed=event.at)
            self._follow(self._running, history, event)
        elif self._running is None:
            history.forget_the_old()
        return finished

    def _opening(self, history: History, sample: Sample) -> float | None:
        """If this sample shows that a filling has begun, return when it surely had not."""
        if history is self._gate:
            if not sample.value:
                return None
            before = history.samples[-2] if len(history.samples) > 1 else sample
            return max(before.at, self._idle_since)
        rest = history.rests[-1] if history.rests else None
        if rest is None or rest is sample or sample.at < self._idle_since:
            return None
        if history in self._timers:
            first, second, third = history.samples[-3:]
            running = first.value < second.value < third.value and first.at > self._idle_since
            if running and sample.at - rest.at < history.channel.gap_s:
                return max(rest.at, self._idle_since)
        # With a working gate, a rise of the scale is someone's weights or foot.
        elif history in self._scales and not (self._gate and self._gate.current(sample.at)):
            since = history.between(max(rest.at, self._idle_since), sample.at)
            lowest = min(each.value for each in since)
            # A tank that has just been drained swings back a little.
            if sample.value - lowest > max(self._least(history, rest), (rest.value - lowest) / 10):
                return max(_last_level(history).at, self._idle_since)
        return None

    def _least(self, scale: History, sample: Sample) -> float:
        """Return the smallest rise that counts as a filling."""
        if self._least_kg is not None:
            return self._least_kg
        if scale.channel.rest_band:
            return _LEAST_BANDS * scale.band(sample)
        return _LEAST_DIGITS * sample.digit

    def _follow(self, running: _Running, history: History, event: Sample | Fault) -> None:
        if isinstance(event, Sample) and history is self._gate:
            if event.value:
                if running.gate_closed is not None:
                    running.problem = "The gate opened again before the scale was at rest."
                if running.gate_opened is None:
                    running.gate_opened = event.at
                running.flowed = running.gate_last_open = event.at
                running.gate_closed = None
            elif running.gate_opened is not None and running.gate_closed is None:
                running.gate_closed = event.at
        elif isinstance(event, Sample) and history in self._timers and len(history.samples) > 1:
            before = history.samples[-2]
            # A clock that always runs says nothing about the filling.
            if event.value > before.value and _start(history, running):
                running.flowed = max(running.flowed, before.at)
        if running.gate_opened is None or running.gate_closed is not None:
            running.settled = self._settled(running, event.at)
            if running.settled is not None:
                self._idle_since = running.settled

    def _settled(self, running: _Running, now: float) -> float | None:
        """Return when the tank that was filled came to rest, if it has."""
        moments = []
        for scale in self._scales:
            before = scale.before(running.opened)
            if before is None or running.opened - before.at > scale.channel.gap_s:
                continue
            rests = scale.rests_after(running.flowed)
            if rests and rests[0].value - before.value >= self._least(scale, before):
                return rests[0].at
            moments.append(rests[0].at if rests else math.inf)
        longest_rest = max(history.channel.rest_s for history in self.histories.values())
        moment = max(moments, default=running.flowed + longest_rest)
        return moment if moment <= now else None

    def _awaits_a_counter(self, running: _Running, settled: float, now: float) -> bool:
        """Hardware keeps its result, so a timer or counter whose cable is out can be read later."""
        if now - running.asked_at < 0.1:
            return True
        running.asked_at = now
        moments = (running.opened, running.flowed)
        span = Span(*moments, settled, now, moments)
        for history in self.histories.values():
            channel = history.channel
            awaited = channel.is_counter or (channel.settles and not channel.is_scale)
            if awaited and (_start(history, running) or (channel.resets and history.samples)):
                try:
                    totals.end_of(history, span)
                except Unfit:
                    return True
            elif channel.resets and history.faults and history.faults[-1].reason == "no result":
                return True
        return False

    def _finish(self, running: _Running, until: float) -> Filling | None:
        settled = until if running.settled is None else running.settled
        self._running, self._idle_since = None, settled
        scale = max(self._scales, key=lambda each: _peak(each, running, settled), default=None)
        by_gate = self._gate_was_seen(running)
        inside = (running.gate_opened or running.opened, running.flowed)
        if scale and not by_gate:
            inside = _rising(scale, running.opened, settled) or inside
        gate_s = running.gate_last_open - inside[0] if by_gate else 0.0
        span = Span(running.opened, running.flowed, settled, max(until, settled), inside, gate_s)
        results = {
            name: result_of(history, span, by_gate=by_gate)
            for name, history in self.histories.items()
        }
        filling = Filling(span, by_gate, list(results.values()), running.problem)
        if scale is None:
            return filling
        weighed = results[scale.channel.name]
        timed = any(results[timer.channel.name].end for timer in self._timers)
        filling.problem = filling.problem or self._problem(scale, weighed, span, by_gate=by_gate)
        unconfirmed = self._timers and not timed and not by_gate
        self._untimed = (
            {scale.channel.name: weighed.end.value} if unconfirmed and weighed.end else {}
        )
        last = scale.before(settled)
        before = scale.before(running.opened)
        stayed = last and before and last.value - before.value >= self._least(scale, last)
        unseen = scale.faults_between(running.opened, settled)
        # Someone leaned on the tank: it is as it was, and neither the gate nor a timer ran.
        return filling if stayed or unseen or timed or running.gate_opened is not None else None

    def _gate_was_seen(self, running: _Running) -> bool:
        """Tell whether the gate was read without a gap both as it opened and as it closed."""
        if self._gate is None or running.gate_opened is None or running.gate_closed is None:
            return False
        longest = self._gate.channel.gap_s
        return all(
            (before := self._gate.before(math.nextafter(moment, -math.inf))) is not None
            and moment - before.at <= longest
            for moment in (running.gate_opened, running.gate_closed)
        )

    def _problem(self, scale: History, weighed: Result, span: Span, *, by_gate: bool) -> str:
        name = scale.channel.name
        if weighed.start is None or weighed.end is None:
            if not (name in self.recorded and by_gate):
                return f"{name}: {weighed.error}"
            try:
                totals.require_sound_record(scale, span)
            except Unfit as error:
                return f"{name}: {error}"
            return ""
        if weighed.rise < self._least(scale, weighed.end):
            return f"{name}: The reading rose by only {weighed.rise:.6g} kg."
        paused_at = self._untimed.get(name, math.inf)
        if not by_gate and abs(weighed.start.value - paused_at) < self._least(scale, weighed.end):
            return "The tank was filled in two parts, and the timer may have run through both."
        return ""


def _start(history: History, running: _Running) -> Sample | None:
    with suppress(Unfit):
        return totals.start_of(history, running.opened)
    return None


def _last_level(scale: History) -> Sample:
    """Return the last sample at rest without a trend, as a slow filling begins within the band."""
    rest_s = scale.channel.rest_s
    for rest in reversed(scale.rests):
        earlier = scale.before(rest.at - rest_s) or rest
        if rest.value - earlier.value <= scale.band(rest) / 10:
            return rest
        if scale.rests[-1].at - rest.at > 5 * rest_s:
            break
    return scale.rests[-1]


def _peak(scale: History, running: _Running, settled: float) -> float:
    """Return how far a scale rose, to tell which of several tanks was filled."""
    values = [sample.value for sample in scale.between(running.opened, settled)]
    return max(values) - values[0] if values else -math.inf


def _rising(scale: History, opened: float, settled: float) -> tuple[float, float] | None:
    """Return between which moments the scale rose."""
    samples = scale.between(opened, settled)
    if len(samples) < 2:
        return None
    low, high = samples[0].value, samples[-1].value
    margin = abs(high - low) / 200
    last = next(n for n, sample in enumerate(samples) if sample.value >= high - margin)
    first = max((n for n in range(last) if samples[n].value <= low + margin), default=0)
    return (samples[first].at, samples[last].at) if first < last else None
