"""How often the reader doubts an ordinary table, and how often it misreads an awkward one.

The ordinary tables are simulated and hold only readings, so every question about them is a false
alarm. The awkward sheets are those of the property test, with more seeds.
"""

import argparse
import random
from collections import Counter

from flowlab import boot

REMARKS = ["ok", "repeat", "air in the line", "pump 2", "Ventil nachgestellt", "checked"]


def runs(rng):
    """Repeats at a few flows, from a coarse or a fine scale, with a lab's usual extras."""
    size = rng.choice([5, 60, 600, 6000])
    places = max(0, rng.choice([3, 4, 5]) - len(str(size)))
    time_places, tared = rng.choice([0, 1, 2, 3]), rng.random() < 0.3
    net_only, fixed_time = rng.random() < 0.25, rng.random() < 0.3
    numbered, named, parted = (rng.random() < share for share in (0.6, 0.3, 0.3))
    remarks, repeats = rng.random() < 0.3, rng.choice([1, 2, 3, 3, 5, 10])
    scatter, warmth = rng.choice([0.0005, 0.002, 0.01, 0.03]), rng.uniform(15, 25)
    header = ["Run"] * numbered + ["Point"] * named
    header += ["Net (kg)"] if net_only else ["Tare (kg)", "Gross (kg)"]
    lines, count = [header + ["Time (s)", "Temperature (°C)"] + ["Remark"] * remarks], 0
    for point in range(rng.randint(1 if repeats > 2 else 3, 5)):
        seconds = rng.choice([30, 60, 120]) if fixed_time else rng.uniform(30, 400)
        mass = size * (rng.uniform(0.2, 0.8) if fixed_time else 0.8)
        for _ in range(repeats):
            count, warmth = count + 1, warmth + rng.gauss(0.02, 0.05)
            filled = rng.gauss(1, scatter)
            net, time = mass * filled * rng.gauss(1, 0.001), seconds * (1 if fixed_time else filled)
            tare = 0 if tared else size * rng.gauss(0.1, 0.001)
            masses = [net] if net_only else [tare, tare + net]
            line = [str(count)] * numbered + [f"Q{point + 1}"] * named
            line += [f"{each:.{places}f}" for each in masses]
            line += [f"{time:.{time_places}f}", f"{warmth:.1f}"]
            lines.append(line + [rng.choice(REMARKS) if rng.random() < 0.2 else ""] * remarks)
        lines += [[]] * parted
    return "runs", lines, count


def scale_calibration(rng):
    """Loads in steps, upwards or both ways, once or in several cycles."""
    step, places = rng.choice([(1, 3), (20, 2), (100, 1), (500, 0), (1000, 0)])
    if rng.random() < 0.3:
        multiples = [0, 1, 2, 5, 10, 15, 20][rng.randint(0, 1) : rng.randint(4, 7)]
    else:
        multiples = list(range(rng.randint(0, 1), rng.randint(4, 11)))
    if rng.random() < 0.5:
        multiples += multiples[-2::-1]
    repeats, parted = rng.choice([1, 1, 1, 3]), rng.random() < 0.3
    lines, count, noise = [["Load (kg)", "Reading (kg)"]], 0, rng.choice([0.3, 1, 3])
    for _ in range(rng.choice([1, 1, 3, 5])):
        for load in (step * each for each in multiples for _ in range(repeats)):
            reading = load * 1.0002 + rng.gauss(0, noise * 10**-places) * bool(load)
            lines.append([str(load), f"{reading:.{places}f}"])
            count += 1
        lines += [[]] * parted
    return "weighing", lines, count


def filling(rng):
    """A balance's record, rising or falling, with waves, and at rest before and after."""
    count, period = rng.choice([12, 60, 300]), rng.choice([0.1, 1, 5])
    flow, places = rng.choice([-1, 1]) * 10 ** rng.uniform(-2, 1), rng.choice([1, 2, 3])
    resting = rng.choice([0, 0, count // 5])
    start = rng.choice([0, 150.0]) if flow > 0 else -1.5 * flow * count * period
    noise = abs(flow) * period * rng.choice([0.01, 0.2, 1])
    lines = [["Time (s)", "Mass (kg)"]]
    for sample in range(count):
        flowing = min(max(sample - resting, 0), count - 2 * resting)
        waves = rng.gauss(0, noise) if flowing == sample - resting else 0
        mass = start + flow * period * flowing + waves
        lines.append([f"{sample * period:.1f}", f"{mass:.{places}f}"])
    return "mass-record", lines, count


def ordinary(make, seed):
    from flowlab.tables import Hints, catalogue, examine

    kind, lines, count = make(random.Random(seed))
    text = "".join(",".join(line) + "\n" for line in lines)
    reading = examine(text.encode(), catalogue.KINDS[kind], Hints())
    if reading.questions or reading.problems:
        return "asked" if reading.questions else "refused"
    return "read" if len(reading.table.rows) == count else "misread"


def awkward(seed):
    from flowlab.tables import catalogue, examine
    from tests.tables.test_layout_properties import saved, sheet

    rng = random.Random(seed)
    rows, truth = sheet(rng)
    reading = examine(saved(rng, rows), catalogue.KINDS["runs"])
    if reading.questions or reading.problems:
        return "asked" if reading.questions else "refused"
    return "read" if [list(row.values()) for row in reading.table.rows] == truth else "misread"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=1000, help="of each kind")
    parser.add_argument("--seed", type=int, default=1000, help="that of the first table")
    args = parser.parse_args()
    boot.setup()
    kinds = {
        "Ordinary runs": lambda seed: ordinary(runs, seed),
        "Ordinary scale calibrations": lambda seed: ordinary(scale_calibration, seed),
        "Ordinary mass-time records": lambda seed: ordinary(filling, seed),
        "Sheets with summaries": awkward,
    }
    for name, attempt in kinds.items():
        outcomes = {seed: attempt(seed) for seed in range(args.seed, args.seed + args.tables)}
        print(f"{name}: {dict(Counter(outcomes.values()))}")
        for bad in ("misread", "refused"):
            if seeds := [seed for seed, outcome in outcomes.items() if outcome == bad]:
                print(f"  {bad}: seeds {seeds[:10]}")


if __name__ == "__main__":
    main()
