"""Choosing a pulse in a record, and measuring it."""

import math

import numpy as np

from flowlab.metrology.core.sentences import Parameters
from flowlab.metrology.tracer import background as backgrounds
from flowlab.metrology.tracer.background import Window
from flowlab.metrology.tracer.defects import Pulse, Settings, inspect, open_edges
from flowlab.metrology.tracer.points import characteristic_points
from flowlab.metrology.tracer.remarks import Flaw
from flowlab.metrology.tracer.shape import misfit
from flowlab.metrology.tracer.trace import Summit, Trace, half_height, smooth

DETECTION = 6.0
"""A pulse stands this many standard deviations above the smoothed background."""
RIVAL = 1 / 3
"""Another pulse of at least this share of the size could be the one that is meant."""
MOST_HALF_LIVES = 20
MISSING = Flaw("no-pulse")


def measure(trace: Trace, settings: Settings, place: int | None = None) -> Pulse:
    """Find the pulse in a record, take off the background, correct for decay, and measure it.

        c(t) = (signal(t) - background(t)) 2^((t - t_top) / half-life)

    The correction for decay is that of ISO 2975-7, 5.7, with times in s. If two pulses share the
    record, `place` is 0 for the first and 1 for the second.
    """
    time, window = trace.time, None
    if settings.window_s:
        inside = np.flatnonzero((time >= settings.window_s[0]) & (time <= settings.window_s[1]))
        if inside.size < 5:
            return Pulse(faults=[Flaw("narrow-window")])
        window = int(inside[0]), int(inside[-1])
    summit, pulse = _choose_summit(trace, window, place)
    if summit is None:
        return pulse
    taken = np.zeros(len(time), bool)
    for other in trace.summits:
        if other.top != summit.top:
            first, last = backgrounds.first_window(trace, other)
            taken[max(first - (other.top - first) // 2, other.first) : 2 * last - other.top] = True
    trace = backgrounds.with_slow_noise(trace, summit, taken)
    window, background = backgrounds.settle(trace, summit, settings.known, window, taken)
    part = slice(window[0], window[1] + 1)
    net = trace.signal - background.values
    height = float(smooth(net, trace.smoothing)[summit.top])
    noise = backgrounds.wander(trace, background)
    area = np.trapezoid(net[part], time[part])
    if height <= DETECTION * noise + 1.5 * trace.step or area <= 0 or len(net[part]) < 3:
        return Pulse(faults=[MISSING])
    half_lives = (time[part] - time[summit.top]) / (settings.half_life_s or math.inf)
    if np.ptp(half_lives) > MOST_HALF_LIVES:
        return Pulse(faults=[Flaw("many-half-lives")])
    gain = np.exp2(half_lives)
    if np.trapezoid(net[part] * gain, time[part]) <= 0:
        return Pulse(faults=[Flaw("decayed")])
    pulse.values = characteristic_points(
        trace, part, net[part] * gain, gain, background, settings.part_height
    )
    pulse.values |= {
        "window_s": list(settings.window_s or (time[window[0]], time[window[1]])),
        "window_moved": bool(settings.window_s),
        "height": height,
        "noise": background.noise,
        "background": background.values[np.linspace(*window, 3).round().astype(int)].tolist(),
        "background_at_s": time[np.linspace(*window, 3).round().astype(int)].tolist(),
    }
    pulse.edges = open_edges(trace, summit, window, net, background, pulse.values, settings)
    variance = backgrounds.variance(trace, background, part)
    inspect(pulse, trace, part, net, variance, settings)
    if not pulse.faults:
        width = pulse.values["width_s"]
        pulse.misfit = misfit(time[part], net[part] * gain, variance * gain**2, width)
    return pulse


def _choose_summit(
    trace: Trace, window: Window | None, place: int | None
) -> tuple[Summit | None, Pulse]:
    """Return the summit that is meant, and an empty pulse with the remarks on that choice."""
    ranked = sorted(trace.summits, key=lambda summit: -summit.size)
    if window:
        inside = [summit for summit in ranked if window[0] <= summit.top <= window[1]]
        if len(inside) > 1:
            return inside[0], Pulse(faults=[Flaw("pulses-in-window", _listed(trace, inside))])
        if inside:
            return inside[0], Pulse()
        curve = smooth(trace.signal, trace.smoothing)
        top = window[0] + int(curve[window[0] : window[1] + 1].argmax())
        halves = half_height(curve - curve[window[0] : window[1] + 1].min(), top, *window)
        return Summit(top, *halves, 0, len(curve) - 1, 0.0), Pulse()
    if not ranked:
        return None, Pulse(faults=[MISSING])
    wanted = 1 if place is None else 2
    if len(ranked) < wanted:
        return (ranked[0], Pulse()) if place == 0 else (None, Pulse(faults=[Flaw("one-of-two")]))
    summit = sorted(ranked[:wanted], key=lambda each: each.top)[place or 0]
    pulse, others = Pulse(), ranked[wanted:]
    least, width = ranked[wanted - 1].size, summit.right - summit.left
    if any(o.size >= RIVAL * least and o.right - o.left >= RIVAL * width for o in others):
        pulse.faults.append(Flaw("several", _listed(trace, ranked)))
    elif others:
        pulse.notes.append(Flaw("smaller-pulse", _listed(trace, others)))
    return summit, pulse


def _listed(trace: Trace, summits: list[Summit]) -> Parameters:
    """Return the number of pulses, and the times of the first eight."""
    times = sorted(float(trace.time[each.top]) for each in summits)
    return {"count": len(times), "times_s": times[:8]}
