"""A scale's or counter's readings before and after a filling, and whether to trust them."""

from dataclasses import dataclass, replace
from itertools import pairwise, takewhile
from statistics import median

from flowlab.capture.history import History
from flowlab.capture.readings import Sample

_SWING = 0.05
"""By this share of the quantity collected, the jet and the waves may lift a tank's reading."""
_FIT = 0.03
"""Across a gap, the values must follow the filling within this share of the quantity collected."""
_COARSE_STILL_S = 10.0
_RESETS_ADVICE = " If it starts from zero each time, set `resets = true`."


class Unfit(Exception):
    """Says why a channel has no value for a filling."""


@dataclass(frozen=True)
class Span:
    """The moments of a filling by the computer's clock. They only serve to choose samples."""

    opened: float
    """The last moment at which the filling had surely not begun."""
    flowed: float
    """The last moment at which the gate or the timer showed it going on."""
    settled: float
    """When the scale was at rest again."""
    until: float
    """Later samples may belong to the next filling."""
    inside: tuple[float, float]
    """Between these two moments the tank was filling."""
    gate_s: float = 0.0
    """For how long the gate was seen open. It only serves to notice a faulty timer."""


def start_of(history: History, opened: float) -> Sample:
    """Return the reading at rest before a filling."""
    channel, last = history.channel, history.before(opened)
    if last is None or opened - last.at > channel.gap_s:
        raise Unfit(f"There was no value just before the filling.{last_fault(history, opened)}")
    rest = history.rest_before(opened)
    if rest is None or last.at - rest.at > channel.rest_s / 2:
        state = "at rest" if channel.settles else "standing still"
        raise Unfit(f"The value was not {state} before the filling.")
    # The last sample at rest may hold the first drops, so take one from the middle of the rest.
    return history.before(rest.at - channel.rest_s / 2) or rest


def end_of(history: History, span: Span) -> Sample:
    """Return the reading at rest after a filling."""
    channel = history.channel
    rests = [rest for rest in history.rests_after(span.flowed) if rest.at <= span.until]
    if not rests:
        state = "at rest" if channel.settles else "standing still"
        why = last_fault(history, span.until)
        raise Unfit(f"There was no value {state} after the filling.{why}")
    if channel.settles:
        return rests[0]
    still_s = _time_to_stand_still(history, span)
    if not (rests := [rest for rest in rests if _stood_still(history, rest, still_s)]):
        raise Unfit(f"The value did not stand still for {still_s:.0f} s after the filling.")
    changed_at = _first_change(history, span)
    if fresh := [rest for rest in rests if changed_at is not None and rest.at >= changed_at]:
        # A slow display may still catch up while the scale settles, and a controller may clear it.
        in_time = [rest for rest in fresh if rest.at <= span.settled] or fresh[:1]
        return max(in_time, key=lambda rest: rest.value)
    if channel.quantity == "time" or (channel.resets and rests[0].value):
        raise Unfit("The value did not change in this filling, so it is an old value.")
    return rests[0]


def _time_to_stand_still(history: History, span: Span) -> float:
    """A display that is seldom renewed seems to stand still between two of its steps."""
    samples = history.between(span.opened, span.settled)
    steps = [(b.at, b.value - a.value) for a, b in pairwise(samples) if b.value > a.value]
    if len(steps) < 4:
        return 0.0
    needed_s = 1.5 * median(later[0] - earlier[0] for earlier, later in pairwise(steps))
    # If it steps by single digits, then what it can hide is only its resolution.
    is_coarse = median(size for _, size in steps) < 1.5 * samples[-1].digit
    return min(needed_s, _COARSE_STILL_S) if is_coarse else needed_s


def _stood_still(history: History, sample: Sample, seconds: float) -> bool:
    earlier = history.before(sample.at - seconds) or history.samples[0]
    return abs(sample.value - earlier.value) <= history.band(sample)


def _first_change(history: History, span: Span) -> float | None:
    """A counter that has no result while it counts is fresh even if it gives the same one again."""
    old = history.before(span.opened)
    faults = history.faults_between(span.opened, span.until)
    changes = [fault.at for fault in faults if fault.reason == "no result"]
    samples = history.between(span.opened, span.until)
    if old is None or span.opened - old.at > history.channel.gap_s:
        # Its value at the start is unknown, so only a change that was seen since then counts.
        old = samples[0] if samples else None
    changes += [sample.at for sample in samples if old and sample.value != old.value][:1]
    return min(changes, default=None)


def start_and_end(history: History, span: Span) -> tuple[Sample | None, Sample]:
    """Return both readings of one and the same filling. A counter that resets has no start."""
    channel, rest = history.channel, history.rest_before(span.opened)
    if channel.resets and rest and span.opened - rest.at < 2 * channel.rest_s:
        # It began to count a moment before the liquid reached the tank.
        span = replace(span, opened=rest.at)
    start = None if channel.resets else start_of(history, span.opened)
    end = end_of(history, span)
    still_s = _time_to_stand_still(history, span) if channel.is_counter else 0.0
    if start and not _stood_still(history, start, still_s):
        raise Unfit("The value was not standing still before the filling.")
    samples = history.between(start.at if start else span.opened, end.at)
    require_one_instrument(samples)
    _require_in_range(history, span.opened, end.at)
    if start is None:
        samples = _since_reset(history, samples, end, span)
        if not end.value and channel.quantity == "time":
            raise Unfit("The timer shows zero after the filling.")
    _require_no_fall(history, samples, start.value if start else 0.0, end)
    _require_no_jump(history, samples, start, end, span)
    if channel.quantity == "time" and channel.instrument:
        _require_whole_time(end.value - (start.value if start else 0.0), span, channel.resets)
    return start, end


def require_sound_record(history: History, span: Span) -> None:
    """A record of mass against time needs no reading at rest, but it must have no other fault."""
    if not (samples := history.between(*span.inside)):
        raise Unfit(f"There was no value during the filling.{last_fault(history, span.flowed)}")
    require_one_instrument(samples)
    _require_in_range(history, *span.inside)
    _require_no_fall(history, samples, samples[0].value, samples[-1])
    _require_no_jump(history, samples, samples[0], samples[-1], span)
    require_no_freeze(history, samples[-1], span, by_gate=True)


def _require_in_range(history: History, first: float, last: float) -> None:
    for fault in history.faults_between(first, last):
        # The tank may have overflowed, or may have been drained until the scale read again.
        if fault.reason in ("overload", "underload", "not zeroed"):
            raise Unfit(f"During the filling: {fault.message}")


def _require_whole_time(counted_s: float, span: Span, resets: bool) -> None:
    """A timer may stop early, or show a new result from which the old one is then subtracted."""
    # The gate signal may lead or follow the diverter, and is read with some delay.
    if counted_s < 0.98 * span.gate_s - 2:
        raise Unfit(
            f"The timer counted {counted_s:.6g} s, but the gate was open for about "
            f"{span.gate_s:.0f} s.{'' if resets else _RESETS_ADVICE}"
        )


def require_one_instrument(samples: list[Sample]) -> None:
    if len({sample.serial for sample in samples}) > 1:
        raise Unfit("Another instrument answered during the filling.")
    if len({sample.kind for sample in samples if sample.kind}) > 1:
        raise Unfit("The scale changed between gross and net during the filling.")


def _since_reset(history: History, samples: list[Sample], end: Sample, span: Span) -> list[Sample]:
    """Leave out the samples that still show the result of the filling before."""
    old = history.before(span.opened)
    first = next((n for n, each in enumerate(samples) if not old or each.value != old.value), 0)
    if old and 0 < old.value < samples[first].value < end.value:
        raise Unfit("The value did not start again from zero. If it never does, remove `resets`.")
    return samples[first:]


def _require_no_fall(history: History, samples: list[Sample], start: float, end: Sample) -> None:
    # The median of three passes over a single damaged digit, which most protocols cannot detect.
    values = [start, *(sample.value for sample in samples), end.value]
    smooth = [start, *map(median, zip(values, values[1:], values[2:], strict=False)), end.value]
    allowed = history.band(end)
    if history.channel.settles:
        allowed += _SWING * max(0.0, end.value - start)
        if max(smooth) - end.value > allowed or start - min(smooth) > allowed:
            raise Unfit("The reading fell. The tank may have been drained, or the scale tared.")
        allowed *= 2
    highest = start
    for value in smooth:
        highest = max(highest, value)
        if highest - value > allowed:
            advice = "" if history.channel.settles or history.channel.resets else _RESETS_ADVICE
            raise Unfit(f"The value ran backwards during the filling.{advice}")


def _require_no_jump(
    history: History, samples: list[Sample], start: Sample | None, end: Sample, span: Span
) -> None:
    """A pulled cable does no harm, but an instrument that was switched off starts again from zero.

    That would take away at least the value before the gap. So a gap is accepted if that value is
    large enough to be missed, and the rise across the gap is the filling's own.
    """
    if start is None:
        if all(sample.value == end.value for sample in samples):
            _require_presence(history, end, span)
            return
        old = history.before(span.opened)
        samples = [Sample(0.0, old.at if old else span.opened - history.channel.gap_s), *samples]
    (first, last), total = span.inside, end.value - (start.value if start else 0.0)
    for before, after in pairwise(samples):
        if after.at - before.at <= history.channel.gap_s:
            continue
        share = max(0.0, min(after.at, last) - max(before.at, first)) / max(last - first, 1e-9)
        allowed = _FIT * abs(total) + history.band(end)
        fits = abs(after.value - before.value - share * total) <= allowed
        # Without a gate, a gap beside the scale's rise may hide the true beginning or end.
        unsure_end = history.channel.is_scale and abs(span.flowed - last) > history.channel.gap_s
        hides_an_end = after.at <= first or (after.at > last and unsure_end)
        if not fits or hides_an_end or abs(before.value) * (1 - share) < 2 * allowed:
            raise _maybe_restarted(after.at - before.at)


def _require_presence(history: History, end: Sample, span: Span) -> None:
    """A counter that shows only its result must have answered all through the filling."""
    faults = history.faults_between(span.opened, end.at)
    answers = [fault.at for fault in faults if fault.reason == "no result"]
    answers += [sample.at for sample in history.between(span.opened, end.at)]
    for before, after in pairwise(sorted([span.opened, *answers])):
        # A restart after the filling would leave a zero, and no part of a result.
        if after - before > history.channel.gap_s and (before < span.inside[1] or not end.value):
            raise _maybe_restarted(after - before)


def _maybe_restarted(gap_s: float) -> Unfit:
    return Unfit(
        f"There was no value for {gap_s:.0f} s. The instrument may have been switched off, "
        "and may have a new zero."
    )


def require_no_freeze(history: History, end: Sample, span: Span, *, by_gate: bool) -> None:
    """A display on hold, or a gateway that repeats an old answer, looks like a value at rest."""
    samples, rest_s = history.between(span.opened, end.at), history.channel.rest_s
    rises = [b for a, b in pairwise(samples) if b.value > a.value]
    if len(rises) < 4:
        return
    *_, frozen = takewhile(lambda sample: sample.value == samples[-1].value, reversed(samples))
    first, last = span.inside[0], max(span.inside[1], span.flowed)
    # Without a gate, the end is known only from the scale, which takes a while to settle.
    allowed_s = rest_s if by_gate else max(3 * rest_s, (last - first) / 10)
    step_s = (rises[-1].at - rises[0].at) / (len(rises) - 1)
    if last - frozen.at > max(allowed_s, 3 * step_s):
        raise Unfit(f"The value stood still for the last {last - frozen.at:.0f} s of the filling.")


def require_no_creep(history: History, start: Sample, end: Sample, span: Span) -> None:
    """Without a gate, a very slow filling can pass for rest, and lose its beginning or its end."""
    duration, net = span.inside[1] - span.inside[0], end.value - start.value
    look_s = max(history.channel.rest_s, 0.05 * duration)
    earlier = history.between(start.at - look_s, start.at)
    later = history.between(end.at, min(end.at + look_s, span.until))
    for samples in (earlier, later):
        # Only a rise at about the filling's own rate counts. A drain or a swing does not.
        expected = net * (samples[-1].at - samples[0].at) / max(duration, 1e-9)
        rise = samples[-1].value - samples[0].value
        steps = [b.value - a.value for a, b in pairwise(samples)]
        if rise > max(0.3 * expected, 2.5 * end.digit) and min(steps) >= 0:
            raise Unfit(
                "The scale was still rising when it seemed to be at rest. "
                "For so small a flow, use a gate signal or a longer `rest_s`."
            )


def last_fault(history: History, moment: float) -> str:
    faults = history.faults_between(moment - 2 * history.channel.gap_s, moment)
    return f" {faults[-1].message}" if faults else ""
