"""A bench in virtual time, for the follower. Its numbers are set here, so they are known."""

import math

from flowlab.capture.following import Follower
from flowlab.capture.readings import Fault, Sample
from tests.instruments.support import channel

CHANNELS = {
    "scale": {"quantity": "mass", "unit": "kg", "instrument": "W"},
    "timer": {"quantity": "time", "unit": "s", "resets": True},
    "pulses": {"quantity": "count"},
    "gate": {"quantity": "gate"},
    "thermometer": {"quantity": "temperature", "unit": "C"},
    "current": {"quantity": "current", "unit": "A"},
}
TARE, OPENS, FALL_S = 150.0, 10.0, 0.3


def clip(value, highest):
    return min(max(value, 0.0), highest)


class Bench:
    """One filling. The timer runs twice as fast as the clock, to show which of them is used.

    `changes` maps a channel to a function of the time and the true value. It gives another value, a
    dict of a sample's fields, or a fault's reason.
    """

    def __init__(self, *, without=(), filling_s=30.0, net=1200.0, step_s=0.2, **settings):
        self.filling_s, self.net, self.step_s = filling_s, net, step_s
        self.closes, self.changes = OPENS + filling_s, {}
        tables = {
            name: CHANNELS.get(name, {}) | settings.get(name, {}) for name in CHANNELS | settings
        }
        self.channels = [
            channel("scpi", **table).model_copy(update={"name": name})
            for name, table in tables.items()
            if name not in without
        ]
        self.follower, self.states = Follower(self.channels), []

    def truth(self, name, t):
        share = clip(t - OPENS, self.filling_s) / self.filling_s
        if name == "scale":
            landed = clip(t - OPENS - FALL_S, self.filling_s) / self.filling_s
            after = t - self.closes - FALL_S
            waves = self.net / 200 * math.sin(9 * after) * (1 - after / 2) if 0 < after < 2 else 0
            return round(TARE + self.net * landed + waves, 2)
        return {
            "timer": round(2 * self.filling_s * share, 3) if t > OPENS else 71.5,
            "pulses": 5000 + math.floor(30_000 * share),
            "gate": float(OPENS <= t < self.closes),
            "thermometer": 20.0 if OPENS - 1 < t < self.closes + 1 else 25.0,
            "current": 0.012,
        }.get(name, 0.0)

    def event(self, name, t):
        value = self.truth(name, t)
        fields = {
            "value": value,
            "at": t,
            "serial": "S1",
            "digit": 0.01 if name != "current" else 1e-6,
        }
        if name == "scale":
            # Like a real scale's flag, it is late, and misses a slow rise.
            fields["stable"] = abs(self.truth(name, t - 0.3) - self.truth(name, t - 0.8)) < 0.05
        change = self.changes[name](t, value) if name in self.changes else value
        if isinstance(change, str):
            return Fault(change, t, f"It says {change}.")
        return Sample(**fields | (change if isinstance(change, dict) else {"value": change}))

    def run(self, after_s=18.0):
        fillings = []
        for tick in range(round((self.closes + after_s) / self.step_s)):
            for place, own in enumerate(self.channels):
                t = (tick + (place + 0.5) / 8) * self.step_s
                if filling := self.follower.add(own.name, self.event(own.name, t)):
                    fillings.append(filling.as_json(lambda at: at, self.follower.recorded))
            if (state := self.follower.state(t)) not in self.states[-1:]:
                self.states.append(state)
        return fillings

    def expected(self):
        return {
            "scale": (TARE, TARE + self.net),
            "timer": (None, 2 * self.filling_s),
            "pulses": (5000, 35_000),
            "thermometer": 20.0,
            "current": 0.012,
        }


def numbers(filling):
    """Return each channel's start and end, or its mean. One with an error must have neither."""
    given = {}
    for each in filling["channels"]:
        start, end = (each[key] and each[key]["value"] for key in ("start", "end"))
        if each["error"]:
            assert (start, end, each["mean"]) == (None, None, None)
        elif each["name"] != "gate":
            given[each["name"]] = (start, end) if each["mean"] is None else each["mean"]
    return given


def errors(filling):
    return {each["name"]: each["error"] for each in filling["channels"] if each["error"]}


def during(first, last, change):
    """Return a change that holds for a time. It may be a function of the true value."""
    return lambda t, value: (
        (change(value) if callable(change) else change) if first <= t < last else value
    )
