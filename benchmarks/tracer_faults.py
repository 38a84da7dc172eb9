"""How often a spoilt pulse is named, and a sound one: `python -m benchmarks.tracer_faults [N]`."""

import math
import sys

import numpy as np
from scipy import signal, stats

from flowlab.calc import calculate
from flowlab.metrology.refusal import Refusal

SHAPES = {
    "gamma": lambda random: stats.gamma(4 / random.uniform(0.2, 1.5) ** 2),
    "lognormal": lambda random: stats.lognorm(random.uniform(0.1, 0.5)),
    "lagged": lambda random: stats.exponnorm(random.uniform(0.3, 2.5)),
    "inverse Gaussian": lambda random: stats.invgauss(random.uniform(0.01, 0.25)),
    "Weibull": lambda random: stats.weibull_min(random.uniform(1.8, 3.2)),
    "skew normal": lambda random: stats.skewnorm(random.uniform(1, 6)),
    "beta": lambda random: stats.beta(random.uniform(2.5, 6), random.uniform(6, 20)),
    "Gumbel": lambda random: stats.gumbel_r(),
}
SOUND = {
    "sound": {},
    "sound, of shapes that are not fitted": {"shapes": ("inverse Gaussian", "beta", "Gumbel")},
    "sound, 100 to 1000 counts": {"counts": (100, 1000)},
    "sound, through a ratemeter": {"ratemeter": True},
}
SPOILT = {
    "second pulse 2 to 3 σ away": {"apart": (2, 3)},
    "second pulse 1 to 2 σ away": {"apart": (1, 2)},
    "counts clipped at 80 to 95 %": {"clip": (0.8, 0.95)},
    "levelled at 70 to 90 %, with noise on top": {"level": (0.7, 0.9)},
}


def case(
    seed,
    shapes=("gamma", "lognormal", "lagged", "Weibull", "skew normal"),
    counts=(1000, 30000),
    ratemeter=False,
    apart=None,
    clip=None,
    level=None,
):
    """The input of `tracer-transit`. Only the downstream pulse is spoilt."""
    random = np.random.default_rng(seed)
    time = np.arange(0, 400, 100 / random.uniform(100, 400))
    law = SHAPES[random.choice(shapes)](random)
    std, growth = random.uniform(4, 10), random.uniform(1.1, 1.5)
    height, background = math.exp(random.uniform(*np.log(counts))), random.uniform(10, 100)

    def pulse(centroid, std):
        curve = law.pdf((time - centroid) / std * law.std() + law.mean())
        return height * curve / curve.max()

    up, down = pulse(100, std), pulse(200, std * growth) / growth
    if apart:
        later = 200 + random.uniform(*apart) * std * growth
        down = down + random.uniform(0.2, 0.8) * pulse(later, std * growth) / growth
    if level:
        down = np.minimum(down, random.uniform(*level) * down.max())
    records = random.poisson(np.array([up, down]) + background).astype(float)
    if clip:
        records[1] = np.minimum(records[1], round(background + random.uniform(*clip) * down.max()))
    if ratemeter:
        records = background + signal.lfilter([0.25], [1, -0.75], records - background)
    return {"time_s": time.tolist()} | dict(
        zip(("upstream", "downstream"), records.tolist(), strict=True)
    )


def named(options, seeds):
    """For each case, what is said of its pulses: a refusal or findings, or nothing."""
    said = []
    for seed in seeds:
        try:
            findings = calculate("tracer-transit", case(seed, **options))["findings"]
        except Refusal as refusal:
            findings = [{"key": "pulses-sound", "message": str(refusal)}]
        said.append(" ".join(f["message"] for f in findings if f["key"].startswith("pulses-")))
    return said


def main():
    cases = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    print(f"{cases} seeds a family.\n\n| Family | Named (%) |\n|---|---|")
    for name, options in (SOUND | SPOILT).items():
        said = named(options, range(10_000, 10_000 + cases))
        print(f"| {name} | {100 * sum(map(bool, said)) / cases:.1f} |")


if __name__ == "__main__":
    main()
