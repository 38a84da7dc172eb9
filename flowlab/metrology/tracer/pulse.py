"""One pulse: its four characteristic points (5.7), and what is wrong with it."""

import math
from dataclasses import dataclass, field

import numpy as np

from flowlab.metrology.rounding import plain
from flowlab.metrology.spec import Array, Result
from flowlab.metrology.tracer import background as backgrounds
from flowlab.metrology.tracer.background import Background, Known, Window
from flowlab.metrology.tracer.shape import Misfit, misfit
from flowlab.metrology.tracer.trace import Summit, Trace, half_height, smooth, tops_of

POINTS = ("centroid", "mid_area", "part_height", "peak")
DETECTION = 6.0
"""A pulse stands this many standard deviations above the smoothed background."""
RIVAL = 1 / 3
"""From this share of a pulse's size, another in the record could be the one that is meant."""
FLAT_TOP = 0.59
"""Width at 3/4 over width at 1/4 of the height. A Gaussian pulse has 0.46."""
MOST_HALF_LIVES = 20
MISSING = ("missing", "shows no pulse above its background")
SHOULDER = ("overlapping", "has a shoulder: a second pulse may overlap, or water lags behind")


@dataclass(frozen=True)
class Settings:
    known: Known
    window_s: tuple[float, float] | None
    saturation: float | None
    half_life_s: float | None
    part_height: float


@dataclass(frozen=True)
class Edge:
    """An end of a window at which tracer still passes."""

    cause: str
    """`cut-off` at an end of the record, `overlapping` at another pulse, or `window`."""
    time_s: float
    level: float
    """As a share of the pulse's height."""
    shift_s: float
    """How far the part beyond would move the centroid, were it to fall exponentially."""


@dataclass
class Pulse:
    """Faults keep it from use; notes do not. Each is a kind and the end of a sentence."""

    values: Result = field(default_factory=dict)
    faults: list[tuple[str, str]] = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    misfit: Misfit | None = None


def measure(trace: Trace, settings: Settings, place: int | None = None) -> Pulse:
    """`place` is 0 or 1 for the first or second of two pulses that share the record."""
    time, window = trace.time, None
    if settings.window_s:
        inside = np.flatnonzero((time >= settings.window_s[0]) & (time <= settings.window_s[1]))
        if inside.size < 5:
            return Pulse(faults=[("missing", "has fewer than five readings in its window")])
        window = int(inside[0]), int(inside[-1])
    summit, pulse = _choose(trace, window, place)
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
        return Pulse(faults=[("decay", "lasts too many half-lives. Check the half-life's unit")])
    gain = np.exp2(half_lives)
    if np.trapezoid(net[part] * gain, time[part]) <= 0:
        return Pulse(faults=[("decay", "holds only noise once it is corrected for decay")])
    pulse.values = _points(trace, part, net[part] * gain, gain, background, settings.part_height)
    pulse.values |= {
        "window_s": list(settings.window_s or (time[window[0]], time[window[1]])),
        "window_moved": bool(settings.window_s),
        "height": height,
        "noise": background.noise,
        "background": background.values[np.linspace(*window, 3).round().astype(int)].tolist(),
        "background_at_s": time[np.linspace(*window, 3).round().astype(int)].tolist(),
    }
    pulse.edges = _edges(trace, summit, window, net, background, pulse.values, settings)
    variance = backgrounds.variance(trace, background, part)
    _inspect(pulse, trace, part, net, variance, settings)
    if not pulse.faults:
        width = pulse.values["width_s"]
        pulse.misfit = misfit(time[part], net[part] * gain, variance * gain**2, width)
    return pulse


def _choose(trace: Trace, window: Window | None, place: int | None) -> tuple[Summit | None, Pulse]:
    ranked = sorted(trace.summits, key=lambda summit: -summit.size)
    if window:
        inside = [summit for summit in ranked if window[0] <= summit.top <= window[1]]
        if len(inside) > 1:
            text = f"has {len(inside)} pulses in its window, at {_times(trace, inside)}"
            return inside[0], Pulse(faults=[("overlapping", text)])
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
        text = "shows one pulse where two are needed: they overlap, or one is missing"
        return (ranked[0], Pulse()) if place == 0 else (None, Pulse(faults=[("overlapping", text)]))
    summit = sorted(ranked[:wanted], key=lambda each: each.top)[place or 0]
    pulse, others = Pulse(), ranked[wanted:]
    least, width = ranked[wanted - 1].size, summit.right - summit.left
    if any(o.size >= RIVAL * least and o.right - o.left >= RIVAL * width for o in others):
        text = f"has {len(ranked)} pulses, at {_times(trace, ranked)}"
        pulse.faults.append(("several", f"{text}. Set the window on the one that is meant"))
    elif others:
        text = f"also has a smaller pulse at {_times(trace, others)}, which is left out"
        pulse.notes.append(("several", text))
    return summit, pulse


def _points(
    trace: Trace, part: slice, curve: Array, gain: Array, background: Background, share: float
) -> Result:
    """Of the curve that joins the samples by straight lines, so uneven times weigh rightly."""
    time = trace.time[part]
    padded = np.pad(time, 1, mode="edge")
    weight, centre = (padded[2:] - padded[:-2]) / 2, (padded[2:] + time + padded[:-2]) / 3
    area = float(weight @ curve)
    centroid = time[0] + (weight * curve) @ (centre - time[0]) / area
    lever = weight * gain * (centre - centroid) / area
    variance = lever**2 @ backgrounds.variance(trace, background, part)
    variance += np.sum((lever @ background.spread[part]) ** 2)
    passed = np.concatenate([[0.0], np.cumsum(np.diff(time) * (curve[1:] + curve[:-1]) / 2)]) / area
    # Smoothing would move the flanks of a skewed pulse, so it goes only as far as the noise asks.
    needed = trace.variance[part][curve.argmax()] / (0.01 * (curve / gain).max()) ** 2
    smoothed = smooth(curve, min(trace.smoothing, int(needed)) | 1)
    rise, fall = crossings(time, smoothed, share)
    highest = time[curve >= curve.max() * (1 - 1e-12)]
    return {
        "centroid_s": centroid,
        "mid_area_s": _rises_through(time, passed, 0.5),
        "part_height_s": (rise + fall) / 2,
        "peak_s": (highest[0] + highest[-1]) / 2,
        "centroid_std_s": math.sqrt(variance),
        "passage_s": _rises_through(time, passed, 0.9985) - _rises_through(time, passed, 0.0015),
        "width_s": float(np.ptp(crossings(time, smoothed, 0.5))),
        "area_s": area,
    }


def crossings(time: Array, curve: Array, share: float) -> tuple[float, float]:
    """Where the flanks pass a share of the height."""
    top, level = int(curve.argmax()), share * curve.max()
    rise = _rises_through(time[: top + 1], curve[: top + 1], level)
    return rise, _rises_through(time[top:][::-1], curve[top:][::-1], level)


def _rises_through(time: Array, curve: Array, level: float) -> float:
    """Midway between the first and the last time, where noise makes it cross more than once."""
    up = np.flatnonzero((curve[:-1] < level) & (curve[1:] >= level))
    if not up.size:
        return float(time[0])
    i = up[[0, -1]]
    return float(
        np.mean(time[i] + (level - curve[i]) / (curve[i + 1] - curve[i]) * np.diff(time)[i])
    )


def _edges(
    trace: Trace,
    summit: Summit,
    window: Window,
    net: Array,
    background: Background,
    values: Result,
    settings: Settings,
) -> list[Edge]:
    time, edges = trace.time, []
    for end, side, limit in ((window[0], -1, summit.first), (window[1], 1, summit.last)):
        beyond = int((side * (background.quiet - end) > 0).sum())
        at_valley = end == limit and limit not in (0, len(time) - 1)
        if beyond >= 3 and not at_valley and not settings.window_s:
            continue
        count = max(abs(end - summit.top) // 8, 1)
        last = np.arange(end, end - side * count, -side)
        level = float(net[last].mean())
        unsure = background.noise**2 / count + np.sum(background.spread[end] ** 2)
        if level <= 3 * math.sqrt(unsure):
            continue
        share = min(level / values["height"], 1.0)
        half = time[summit.right if side > 0 else summit.left]
        decay = abs(time[end] - half) / math.log(0.5 / share) if share < 0.4 else values["width_s"]
        distance = abs(time[end] - values["centroid_s"]) + decay
        shift = level * decay * distance / values["area_s"]
        cause = "overlapping" if at_valley else "window" if beyond >= 3 else "cut-off"
        edges.append(Edge(cause, float(time[end]), share, shift))
    return edges


def _inspect(
    pulse: Pulse, trace: Trace, part: slice, net: Array, variance: Array, settings: Settings
) -> None:
    time, values = trace.time[part], pulse.values
    height, width = values["height"], values["width_s"]
    if settings.saturation is not None and trace.signal[part].max() >= settings.saturation:
        text = f"is saturated: it reaches the detector's limit, {plain(settings.saturation)}"
        pulse.faults.append(("saturated", text))
    elif _is_clipped(trace, part, net, height, width):
        text = f"is saturated: its top is flat at {plain(trace.signal[part].max(), 4)}"
        pulse.faults.append(("saturated", text))
    elif _has_shoulder(trace, part, net, variance):
        pulse.notes.append(SHOULDER)
    strong = np.maximum(net[part][1:], net[part][:-1]) > 0.1 * height
    gaps = np.diff(time) * strong
    if gaps.max() > max(width / 2, 3 * np.median(np.diff(time))):
        text = f"has no readings for {plain(gaps.max(), 3)} s from {plain(time[gaps.argmax()])} s"
        (pulse.faults if gaps.max() > 0.7 * width else pulse.notes).append(("gap", text))
    sunk = backgrounds.sinks(net, (part.start, part.stop - 1), values["noise"])
    if sunk or abs(values["centroid_s"] - values["mid_area_s"]) > 2 * width:
        text = "has a background too unsteady to place its centroid. Set the window"
        pulse.faults.append(("background", text))
    until = settings.known.until
    if until is not None:
        early = smooth(net, trace.smoothing)[part][time <= until]
        if early.size and early.max() > max(0.05 * height, 5 * values["noise"]):
            text = f"already shows tracer before {plain(until)} s, where its background should end"
            pulse.faults.append(("background", text))
    spikes = trace.spikes[(trace.spikes >= time[0]) & (trace.spikes <= time[-1])]
    if spikes.size:
        text = f"has single readings far off the curve ({spikes.size}, from {plain(spikes[0])} s)"
        pulse.notes.append(("spike", f"{text}, which were bridged"))
    drift = np.ptp(values["background"]) / height
    if drift > 0.05:
        text = f"has a background that moves by {plain(100 * drift, 2)} % of the pulse's height"
        pulse.notes.append(("drift", text))


def _is_clipped(trace: Trace, part: slice, net: Array, height: float, width: float) -> bool:
    time, signal = trace.time[part], trace.signal[part]
    top = np.flatnonzero(signal == signal.max())
    if top.size >= 3 and top.size > 0.6 * (top[-1] - top[0] + 1):
        # How far a Gaussian pulse would fall over that stretch: a coarse recorder may hide it.
        fall = height * math.log(2) * ((time[top[-1]] - time[top[0]]) / width) ** 2
        if fall > max(2 * trace.step, 0.01 * height) and (
            top.size > 3 or height > 100 * trace.step
        ):
            return True
    # Noise makes readings differ, so equal ones at the very top have met a limit.
    scatter = math.sqrt(trace.variance[part][top[0]]) / trace.slowness
    if top.size >= 3 and scatter > 0 and min(2 * trace.step / scatter, 1) ** (top.size - 1) < 1e-3:
        return True
    curve = smooth(net[part], trace.smoothing // 2 | 1)
    noise = math.sqrt(trace.variance[part][curve.argmax()] / (trace.smoothing // 2 | 1))
    wide = np.count_nonzero(curve > height / 2) >= 6
    high, low = (np.ptp(crossings(time, curve, share)) for share in (0.75, 0.25))
    whole = max(curve[0], curve[-1]) < height / 4
    return bool(wide and whole and high > (FLAT_TOP + 2 * noise / height) * low)


def _has_shoulder(trace: Trace, part: slice, net: Array, variance: Array) -> bool:
    """A flank that flattens and steepens again: a second pulse too near to show a valley."""
    time, samples = trace.time[part], trace.smoothing // 2 | 1
    if len(time) < 20:
        return False
    slope = np.gradient(*(smooth(smooth(each, samples), samples) for each in (net[part], time)))
    noise = np.sqrt(2 * np.maximum(trace.variance[part], variance) / samples**3) / np.median(
        np.diff(time)
    )
    # The stairs of a coarse recorder are no shoulder.
    stairs = 1.5 * trace.step / samples / np.median(np.diff(time))
    least = np.maximum(7 * noise, max(0.03 * abs(slope).max(), stairs))
    return any(len(tops_of(np.maximum(side * slope, 0), least)) > 1 for side in (-1, 1))


def _times(trace: Trace, summits: list[Summit]) -> str:
    times = [f"{plain(time)} s" for time in sorted(trace.time[each.top] for each in summits)]
    return ", ".join(times[:8]) + (" and later" if len(times) > 8 else "")
