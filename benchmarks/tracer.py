"""How near the centroid transit time comes to the truth: `python -m benchmarks.tracer [CASES]`."""

import math
import sys
import time as clock

import numpy as np

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.tracer.simulation import counted, skewed_pulse

FAMILIES = {
    "skewed": {},
    "very skewed": {"skewness": (1.2, 1.8)},
    "uneven times": {"uneven": True},
    "drifting background": {"drift": 0.03},
    "curved background": {"drift": 0.03, "curved": True},
    "one channel": {"one_channel": True, "width": (0.02, 0.05)},
    "coarse: 40 to 100 samples a transit": {"samples": (40, 100)},
    "slow second tail": {"tail": 0.05},
    "weak: 300 to 1000 counts": {"counts": (300, 1000)},
    "very weak: 50 to 150 counts": {"counts": (50, 150)},
}


def case(
    seed,
    counts=(3000, 30000),
    skewness=(0.2, 1.2),
    width=(0.04, 0.1),
    samples=(100, 400),
    uneven=False,
    drift=0.0,
    curved=False,
    one_channel=False,
    tail=0.0,
):
    """The input of `tracer-transit`, and the true transit time. `counts` is the upstream peak."""
    random = np.random.default_rng(seed)
    transit = random.uniform(20, 200)
    first, step = transit * random.uniform(0.9, 1.3), transit / random.uniform(*samples)
    std, growth = transit * random.uniform(*width), random.uniform(1.1, 1.5)
    height = math.exp(random.uniform(*np.log(counts)))
    half_life = float(random.choice([156.0, 6240.0, 54000.0]))
    background, end = random.uniform(10, 100), first + transit + 20 * std * growth

    def times():
        even = np.arange(0, end, step)
        return even + uneven * random.uniform(-0.45, 0.45, even.size) * step

    def pulse(time, centroid, std):
        # The height is the one at the first detector, after decay on the way there.
        scale, skew = height * 2 ** (first / half_life), random.uniform(*skewness)
        if centroid == first or not tail:
            return scale * skewed_pulse(time, centroid, std, skew)
        # A share of the tracer comes three widths late, and is three times as wide.
        main, late = (
            skewed_pulse(time, centroid + (lag - 3 * tail) * std, wide * std, s)
            for lag, wide, s in ((0, 1, skew), (3, 3, 1.5))
        )
        return scale * ((1 - tail) * main + tail * late * main.sum() / late.sum())

    def record(time, pulses):
        x = time / end if random.random() < 0.5 else 1 - time / end
        under = background + drift * height * (np.sin(2 * x) if curved else x)
        return counted(random, time, pulses, under, half_life).tolist()

    up_time = times()
    down_time = up_time if one_channel else times()
    up, down = pulse(up_time, first, std), pulse(down_time, first + transit, std * growth) / growth
    given = {"time_s": up_time.tolist(), "half_life_s": half_life}
    if one_channel:
        return given | {"signal": record(up_time, up + down)}, transit
    given |= {"upstream": record(up_time, up), "downstream": record(down_time, down)}
    return given | {"downstream_time_s": down_time.tolist()}, transit


def errors(options, seeds):
    """Each answered case's relative error, whether it came with a finding, and the refusals."""
    found, named, refused = [], [], []
    for seed in seeds:
        given, truth = case(seed, **options)
        try:
            result = calculate("tracer-transit", given)
        except Refusal as refusal:
            refused.append(f"{seed}: {refusal}")
            continue
        found.append(result["centroid_s"] / truth - 1)
        named.append(bool(result["findings"]))
    return np.array(found), np.array(named), refused


def main():
    cases = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    print(f"{cases} seeds a family. Errors of the centroid transit time, in %.\n")
    print("| Family | Refused | Mean error (%) | Std (%) | Worst (%) | Over 0.3 % ", end="")
    print("| Of those, with no finding |")
    print("|---|---|---|---|---|---|---|")
    start = clock.process_time()
    for name, options in FAMILIES.items():
        found, named, refused = errors(options, range(10_000, 10_000 + cases))
        over, percent = abs(found) > 0.003, 100 * found
        print(
            f"| {name} | {len(refused)} | {percent.mean():+.3f} | {percent.std():.3f} "
            f"| {abs(percent).max():.2f} | {over.sum()} | {(over & ~named).sum()} |"
        )
    each = (clock.process_time() - start) / cases / len(FAMILIES)
    print(f"\n{1000 * each:.0f} ms of CPU a case, with its simulation")


if __name__ == "__main__":
    main()
