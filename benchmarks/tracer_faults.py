"""How often a spoilt pulse is named, and a sound one: `python -m benchmarks.tracer_faults [N]`."""

import math
import sys

import numpy as np
from scipy import signal, stats

from flowlab.calc import calculate
from flowlab.metrology.core.refusal import Refusal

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
    "sound, of another shape at each section": {"shapes": tuple(SHAPES), "unlike": True},
    "sound, injected for 1 to 3 σ": {"lasting": (1, 3)},
    "sound, 100 to 1000 counts": {"counts": (100, 1000)},
    "sound, through a ratemeter": {"ratemeter": True},
}
SPOILT = {
    "second pulse 2 to 3 σ away": {"apart": (2, 3)},
    "second pulse 1 to 2 σ away": {"apart": (1, 2)},
    "the same, split off the first": {"apart": (1, 2), "split": True},
    "counts clipped at 80 to 95 %": {"clip": (0.8, 0.95)},
    "levelled at 70 to 90 %, with noise on top": {"level": (0.7, 0.9)},
}


def case(
    seed,
    injection=0,
    shapes=("gamma", "lognormal", "lagged", "Weibull", "skew normal"),
    counts=(1000, 30000),
    ratemeter=False,
    unlike=False,
    lasting=None,
    apart=None,
    split=False,
    clip=None,
    level=None,
):
    """The input of `tracer-transit`. Only the downstream pulse is spoilt.

    The injections of one seed share their conduit, and differ in amount, duration and noise.
    """
    conduit, random = np.random.default_rng(seed), np.random.default_rng([seed, injection + 1])
    time = np.arange(0, 400, 100 / conduit.uniform(100, 400))
    first, other = (SHAPES[conduit.choice(shapes)](conduit) for _ in range(2))
    std, growth = conduit.uniform(4, 10), conduit.uniform(1.1, 1.5)
    height, background = math.exp(conduit.uniform(*np.log(counts))), conduit.uniform(10, 100)
    height *= random.uniform(0.7, 1.3) if injection else 1

    def pulse(law, centroid, wider=1):
        curve = law.pdf((time - centroid) / (std * wider) * law.std() + law.mean())
        return height * curve / curve.max() / wider

    up, down = pulse(first, 100), pulse(other if unlike else first, 200, growth)
    if lasting:
        samples = round(random.uniform(*lasting) * std / time[1])
        up, down = signal.lfilter(np.ones(samples) / samples, 1, [up, down])
    if apart:
        later, size = 200 + random.uniform(*apart) * std * growth, random.uniform(0.2, 0.8)
        down = (down + size * pulse(first, later, growth)) / (1 + size * split)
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


def left_out(options, seeds):
    """For each measurement of five injections, those left out. Only the first may be spoilt."""
    sound, found = {} if options in SPOILT.values() else options, []
    for seed in seeds:
        records = [case(seed, **options), *(case(seed, n, **sound) for n in range(1, 5))]
        injections = [{"number": n, "records": each} for n, each in enumerate(records, 1)]
        result = calculate("tracer-measurement", {"volume_m3": 1, "injections": injections})
        found.append([each["number"] for each in result["injections"] if not each["used"]])
    return found


def main():
    cases = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    print(f"{cases} injections a family, and {cases // 3} measurements of five.\n")
    print("| Family | Named when alone (%) | Left out among five (%) |\n|---|---|---|")
    for name, options in (SOUND | SPOILT).items():
        seeds = range(10_000, 10_000 + cases)
        alone = np.mean([bool(said) for said in named(options, seeds)])
        among = np.mean([1 in numbers for numbers in left_out(options, seeds[: cases // 3])])
        print(f"| {name} | {100 * alone:.1f} | {100 * among:.0f} |", flush=True)


if __name__ == "__main__":
    main()
