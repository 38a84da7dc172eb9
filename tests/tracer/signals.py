"""Pulses whose centroid is known."""

import numpy as np

TIME = np.arange(150.0)


def bell(time, centre, std, height):
    return height * np.exp(-0.5 * ((time - centre) / std) ** 2)


def up(time=TIME):
    return bell(time, 30.2, 3, 3000)


def down(time=TIME):
    """42.5 s after `up`."""
    return bell(time, 72.7, 5, 1400)


def given(upstream=up, downstream=down, time=TIME, **more):
    """The input of `tracer-transit`, over a background of 40."""
    signals = {"upstream": upstream(time), "downstream": downstream(time)}
    return (
        {"time_s": time.tolist()}
        | {k: (y + 40).round(3).tolist() for k, y in signals.items()}
        | more
    )


def csv(time=TIME, **columns):
    lines = [",".join(["Time (s)", *(name.replace("_", " ") for name in columns)])]
    rows = np.column_stack([time, *(signal + 40 for signal in columns.values())])
    return "\n".join(lines + [",".join(f"{value:.4f}" for value in row) for row in rows])
