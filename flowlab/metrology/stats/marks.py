"""Finding the numbers that a logger writes in place of a reading, such as -7999 or 32767.

Every maker has its own, so they are found by how they stand out from the record. A flow, a mass or
a tracer's signal moves from one sample to the next; a mark is reached and left in a single jump.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from flowlab.metrology.core.spec import Array

FEWEST_VALUES = 4
STANDS_OUT = 20
"""A mark's jump is more than this many times the record's own irregularity."""
LEAST_JUMP_REL = 0.02
"""A smaller jump, as a part of the readings beside it, is noise of a very steady record."""
_NEARBY = 8
_LONGEST_BURST = 3


def logger_marks(values: Sequence[float] | Array) -> list[int]:
    """Return the indices of the values that do not belong to a record, which is in time order.

    The values may be in any unit. A step to a new level is no mark, nor is a pulse that rises over
    several samples, nor a steady flow's start from zero.

    >>> logger_marks([69703, 69673, 69684, -7999, 69688, 69666, 69676])
    [3]
    >>> logger_marks([0, 0, 69703, 69673, 69684, 69688, 69666, 69676])
    []
    """
    record = np.asarray(values, dtype=float)
    if len(record) < FEWEST_VALUES:
        return []
    # A mark may last, so equal values in a row count as one level.
    starts = np.flatnonzero(np.r_[True, record[1:] != record[:-1]])
    levels, lengths = record[starts], np.diff(np.r_[starts, len(record)])
    if len(levels) < 2:
        return []
    resolution = _resolution(levels)
    marked = _far_from_all(levels, lengths, resolution)
    rest = np.flatnonzero(~marked)
    marked[rest[_jumps(levels[rest], lengths[rest], resolution)]] = True
    marked &= ~_is_flow_turned_on(levels, lengths, marked)
    if not _is_ramp(levels[~marked]):
        usual = float(np.median(record))
        for end in (0, -1):
            if min(usual, 0) <= levels[end] <= max(usual, 0):
                marked[end] = False  # The flow starts or stops.
    return [int(index) for index in np.flatnonzero(np.repeat(marked, lengths))]


def _resolution(levels: Array) -> float:
    """Return the least step that the record can show, which a steady record does not reveal."""
    smallest = float(np.abs(np.diff(levels)).min())
    return min(smallest, 1.0 if np.all(levels % 1 == 0) else 1e-3 * float(np.abs(levels).max()))


def _is_flow_turned_on(levels: Array, lengths: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Tell which marked levels are a lasting flow in a record that otherwise rests at zero."""
    rest = np.repeat(levels[~marked], lengths[~marked])
    near_zero = rest.size and np.abs(rest).max() < LEAST_JUMP_REL * levels.max()
    if not near_zero or abs(np.median(rest)) > np.ptp(rest):
        return np.zeros(len(levels), dtype=bool)
    stretch = np.cumsum(~marked)
    samples = np.bincount(stretch, weights=lengths * marked)[stretch]
    lasting: np.ndarray = marked & (levels > 0) & (samples > _LONGEST_BURST)
    return lasting


def _is_ramp(levels: Array) -> bool:
    steps = np.sign(np.diff(levels))
    return len(steps) > 1 and abs(float(steps.mean())) > 0.8


def _far_from_all(levels: Array, lengths: np.ndarray, resolution: float) -> np.ndarray:
    """Mark up to two values at each extreme, if a wide gap parts them from all the others."""
    distinct = np.unique(levels)
    marked = np.zeros(len(levels), dtype=bool)
    for below, above in product(range(3), repeat=2):
        if not 0 < below + above < len(distinct):
            continue
        low, high = distinct[below], distinct[-1 - above]
        gaps = [low - distinct[below - 1]] if below else []
        gaps += [distinct[-above] - high] if above else []
        least = max(STANDS_OUT * max(high - low, resolution), LEAST_JUMP_REL * abs(high))
        outside = (levels < low) | (levels > high)
        if min(gaps) > least and 2 * lengths[outside].sum() < lengths.sum():
            marked |= outside
    return marked


def _jumps(levels: Array, lengths: np.ndarray, resolution: float) -> list[int]:
    """Return the levels that the record jumps to and back from, on its way up or down."""
    if len(levels) < FEWEST_VALUES:
        return []
    steps = np.diff(levels)
    into, out_of = np.r_[-steps[0], steps], np.r_[steps, -steps[-1]]
    jumps = np.where(into * out_of < 0, np.minimum(np.abs(into), np.abs(out_of)), 0)
    beside = np.abs(levels + out_of)
    usual = float(np.median(np.abs(steps - np.median(steps))))
    least = np.maximum(STANDS_OUT * max(usual / 4, resolution), LEAST_JUMP_REL * beside)
    brief = 2 * lengths < lengths.sum()
    candidates = np.flatnonzero((jumps > least) & brief)
    return [int(at) for at in candidates if _stands_out(levels, int(at), float(jumps[at]))]


def _stands_out(levels: Array, at: int, jump: float) -> bool:
    """Tell whether the record near a level runs on smoothly once that value is taken out."""
    near = levels[max(at - _NEARBY, 0) : at + _NEARBY + 1]
    steps = np.diff(near[near != levels[at]])
    if len(steps) < 2:
        return False
    trend = float(np.median(steps))
    # The two largest are spared in a long stretch: they span a lasting mark, or belong to another.
    irregular = np.sort(np.abs(steps - trend))
    irregularity = irregular[-3] if len(steps) > _NEARBY else np.median(irregular)
    if 0 < at < len(levels) - 1:
        # A real peak has shoulders: the readings beside it are raised as well.
        before = levels[at - 1] - levels[at - 2] if at > 1 else trend
        after = levels[at + 2] - levels[at + 1] if at < len(levels) - 2 else trend
        irregularity = max(irregularity, min(abs(before - trend), abs(after - trend)))
        if abs(levels[at + 1] - levels[at - 1]) > jump + 2 * abs(trend):
            return False  # An overshoot on a step to a new level.
    return bool(jump > STANDS_OUT * irregularity and jump > 3 * abs(trend))
