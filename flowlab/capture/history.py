"""What one channel has given lately, and when it was at rest."""

from bisect import bisect_left, bisect_right
from collections import deque
from itertools import pairwise
from operator import attrgetter
from statistics import correlation

from flowlab.capture.channel import Channel
from flowlab.capture.readings import Fault, Sample

_AT = attrgetter("at")
_KEPT = 3000
_BAND_DIGITS, _BAND_DIGITS_WITHOUT_FLAG = 10, 2
_DRIFT_SHARE = 0.099
"""The band is for waves and noise. A change in one direction counts from this share of it."""
_TREND_CORRELATION = 0.8
_SLOWEST_DRIP_S = 5.0


class History:
    def __init__(self, channel: Channel):
        self.channel = channel
        self.samples: list[Sample] = []
        self.rests: list[Sample] = []
        """The samples that end `rest_s` of steady values."""
        self.faults: list[Fault] = []
        self.latest: Sample | Fault | None = None
        self._steps: deque[tuple[float, float]] = deque(maxlen=3)
        """The time and the size of the value's last changes."""
        self._band = channel.rest_band
        if self._band and channel.units:
            self._band *= float(channel.units.line(channel.unit)[0])

    def add(self, event: Sample | Fault) -> None:
        self.latest = event
        if isinstance(event, Fault):
            self.faults.append(event)
            return
        if self.samples and (step := event.value - self.samples[-1].value):
            self._steps.append((event.at, step))
        self.samples.append(event)
        if (self.channel.settles or self.channel.is_counter) and self._ends_a_rest(event):
            self.rests.append(event)

    def band(self, sample: Sample) -> float:
        """Return by how much values may differ at rest."""
        if self._band is not None:
            return self._band
        if not self.channel.settles:
            return 0.0
        return sample.digit * (_BAND_DIGITS if sample.stable else _BAND_DIGITS_WITHOUT_FLAG)

    def _ends_a_rest(self, last: Sample) -> bool:
        """A scale's own flag is not enough: it lags, and a slow filling may not clear it."""
        low = high = last.value
        later = last
        for sample in reversed(self.samples):
            low, high = min(low, sample.value), max(high, sample.value)
            if (
                sample.stable is False
                or high - low > self.band(last) * 1.000001
                or later.at - sample.at > self.channel.gap_s
                or (sample.serial, sample.kind) != (last.serial, last.kind)
            ):
                return False
            if last.at - sample.at >= self.channel.rest_s:
                return not (self.channel.settles and (self._drifts(sample) or self._drips(last)))
            later = sample
        return False

    def _drifts(self, first: Sample) -> bool:
        """Tell whether the value has gone one way since a sample, as when the drain is not shut."""
        samples = self.between(first.at, self.samples[-1].at)
        values = [sample.value for sample in samples]
        # One step may be only the last digit that flickers.
        if len(set(values)) < 3 or abs(values[-1] - values[0]) < _DRIFT_SHARE * self.band(first):
            return False
        return abs(correlation([sample.at for sample in samples], values)) > _TREND_CORRELATION

    def _drips(self, last: Sample) -> bool:
        """Drips raise the value ever more seldom. They are over once the next step is overdue."""
        band = self.band(last)
        if sum(_DRIFT_SHARE * band <= size <= band for _, size in self._steps) < 3:
            return False
        moments = [at for at, _ in self._steps]
        pause_s = max(later - earlier for earlier, later in pairwise(moments))
        return pause_s <= _SLOWEST_DRIP_S and last.at - moments[-1] < 2 * pause_s

    def current(self, now: float) -> Sample | None:
        """Return the latest sample, unless a fault came after it or it is old."""
        if isinstance(self.latest, Sample) and now - self.latest.at <= self.channel.gap_s:
            return self.latest
        return None

    def at_rest(self, now: float) -> bool:
        return bool(self.rests) and self.rests[-1] is self.current(now)

    def between(self, first: float, last: float) -> list[Sample]:
        start = bisect_left(self.samples, first, key=_AT)
        return self.samples[start : bisect_right(self.samples, last, key=_AT)]

    def before(self, moment: float) -> Sample | None:
        index = bisect_right(self.samples, moment, key=_AT)
        return self.samples[index - 1] if index else None

    def rest_before(self, moment: float) -> Sample | None:
        index = bisect_right(self.rests, moment, key=_AT)
        return self.rests[index - 1] if index else None

    def rests_after(self, moment: float) -> list[Sample]:
        """Return the samples whose whole time at rest lies after a moment."""
        return self.rests[bisect_left(self.rests, moment + self.channel.rest_s, key=_AT) :]

    def faults_between(self, first: float, last: float) -> list[Fault]:
        start = bisect_left(self.faults, first, key=_AT)
        return self.faults[start : bisect_right(self.faults, last, key=_AT)]

    def forget_the_old(self) -> None:
        for events in (self.samples, self.rests, self.faults):
            if len(events) > 2 * _KEPT:
                del events[:-_KEPT]
