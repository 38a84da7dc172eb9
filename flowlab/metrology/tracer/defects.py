"""What is wrong with a pulse: open ends, a flat top, a shoulder, gaps, a poor background."""

import math
from dataclasses import dataclass, field

import numpy as np

from flowlab.metrology.core.spec import Array
from flowlab.metrology.tracer import background as backgrounds
from flowlab.metrology.tracer.background import Background, Known, Window
from flowlab.metrology.tracer.figures import PulseFigures
from flowlab.metrology.tracer.points import crossings
from flowlab.metrology.tracer.remarks import Flaw
from flowlab.metrology.tracer.shape import Misfit
from flowlab.metrology.tracer.trace import Summit, Trace, smooth, tops_of

Remark = tuple[str, str]
"""A kind and a text. Programs written for 0.1.0 can unpack a `Flaw` as this pair."""

FLAT_TOP = 0.59
"""The largest ratio of the widths at 3/4 and at 1/4 of the height. A Gaussian pulse has 0.46."""
SHOULDER = Flaw("shoulder")


@dataclass(frozen=True)
class Settings:
    """What the operator has said about one detector's record."""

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
    """The net signal there, as a share of the pulse's height."""
    shift_s: float
    """How far the part outside would move the centroid, if it falls exponentially."""


@dataclass
class Pulse:
    """A measured pulse. Faults keep it from use, doubts may do so, and notes do not."""

    values: PulseFigures = field(default_factory=lambda: PulseFigures())
    faults: list[Flaw] = field(default_factory=list)
    doubts: list[Flaw] = field(default_factory=list)
    notes: list[Flaw] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    misfit: Misfit | None = None


def open_edges(
    trace: Trace,
    summit: Summit,
    window: Window,
    net: Array,
    background: Background,
    values: PulseFigures,
    settings: Settings,
) -> list[Edge]:
    """Return the ends of the window at which the net signal has not yet fallen to the noise.

    The lost tail is taken to fall exponentially, and so moves the centroid by

        shift = h tau (d + tau) / A

    where h is the net signal at the end, tau the tail's decay time, d the time from the centroid
    to the end, and A the pulse's area. Times are in s.
    """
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
        cause = "window" if beyond >= 3 else "cut-off"
        if at_valley:
            cause = "overlapping"
        edges.append(Edge(cause, float(time[end]), share, shift))
    return edges


def inspect(
    pulse: Pulse, trace: Trace, part: slice, net: Array, variance: Array, settings: Settings
) -> None:
    """Add to a pulse every remark that its own record gives cause for."""
    time, values = trace.time[part], pulse.values
    height, width, highest = values["height"], values["width_s"], float(trace.signal[part].max())
    if settings.saturation is not None and highest >= settings.saturation:
        pulse.faults.append(Flaw("at-limit", {"level": settings.saturation}))
    elif _is_clipped(trace, part, net, height, width):
        pulse.faults.append(Flaw("flat-top", {"level": highest}))
    elif _has_shoulder(trace, part, net, variance):
        pulse.doubts.append(SHOULDER)
    strong = np.maximum(net[part][1:], net[part][:-1]) > 0.1 * height
    gaps = np.where(strong, np.diff(time), 0.0)
    longest = float(gaps.max())
    if longest > max(width / 2, 3 * np.median(np.diff(time))):
        gap = Flaw("gap", {"gap_s": longest, "time_s": float(time[gaps.argmax()])})
        if longest > 0.7 * width:
            pulse.faults.append(gap)
        else:
            pulse.notes.append(gap)
    sunk = backgrounds.sinks(net, (part.start, part.stop - 1), values["noise"])
    if sunk or abs(values["centroid_s"] - values["mid_area_s"]) > 2 * width:
        pulse.faults.append(Flaw("unsteady-background"))
    until = settings.known.until
    if until is not None:
        early = smooth(net, trace.smoothing)[part][time <= until]
        if early.size and early.max() > max(0.05 * height, 5 * values["noise"]):
            pulse.faults.append(Flaw("early-tracer", {"time_s": until}))
    spikes = trace.spikes[(trace.spikes >= time[0]) & (trace.spikes <= time[-1])]
    if spikes.size:
        pulse.notes.append(Flaw("spikes", {"count": spikes.size, "time_s": float(spikes[0])}))
    drift = float(np.ptp(values["background"]) / height)
    if drift > 0.05:
        pulse.notes.append(Flaw("drift", {"share_rel": drift}))


def _is_clipped(trace: Trace, part: slice, net: Array, height: float, width: float) -> bool:
    """Return whether the top is flatter than the recorder's steps and the noise can explain."""
    time, signal = trace.time[part], trace.signal[part]
    top = np.flatnonzero(signal == signal.max())
    if top.size >= 3 and top.size > 0.6 * (top[-1] - top[0] + 1):
        # A Gaussian pulse would fall this far over the stretch. A coarse recorder may hide that.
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
    """Return whether a flank flattens and steepens again, as under a very near second pulse."""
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
