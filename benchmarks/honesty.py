"""How often a run's stated uncertainty holds the true flow, over simulated rigs.

    python -m benchmarks.honesty [RIGS] [SEED]

Each rig is drawn anew and calibrated by one of the routes. `rig-run` computes its one run.
"""

import sys
from collections import defaultdict

import numpy as np

from flowlab.calc import calculate
from flowlab.metrology.core.coverage import combine
from flowlab.metrology.rigs import simulation as sim

SCALES = ("interpolation", "polynomial", "substitution", "certificate")
CASES = {
    "corrected": ("Timing corrected, seals tight", ""),
    "uncorrected": ("Timing error and leak left uncorrected", "with offsets divided by sqrt(3)"),
    "repeatability": (
        "Corrected, with the repeatability of ISO 4185, 6.2.2.2",
        "with the scale's scatter counted once",
    ),
}
RIG = {
    "min_flow_m3_s": sim.FLOWS_M3_S[0], "max_flow_m3_s": sim.FLOWS_M3_S[-1],
    "min_temperature_c": 15, "max_temperature_c": 25, "capacity_kg": sim.CAPACITY_KG,
    "min_mass_kg": sim.MIN_MASS_KG, "min_fill_time_s": sim.MIN_TIME_S,
    "liquid": {"expanded_kg_m3": 0.01}, "timer": sim.TIMER, "thermometer": sim.THERMOMETER,
    "air_density_half_width_kg_m3": 0.05, "weights_density_half_width_kg_m3": 200,
}  # fmt: skip


def scale_check(truth: sim.TrueRig, route: str, rng: np.random.Generator) -> dict:
    shared = {"resolution_kg": sim.SCALE_DIGIT_KG}
    if route == "certificate":
        return shared | {"certificate": truth.certificate(rng)}
    if route == "substitution":
        weights = [sim.WEIGHTS | {"count": 3}]
        return shared | {"substitution": truth.substitutions(rng), "weights": weights}
    return shared | {"readings": truth.loadings(rng), "fit": route, "weights": [sim.WEIGHTS]}


def trial(number: int, case: str, rng: np.random.Generator) -> tuple[list[str], dict]:
    """The routes that one rig took, and its run's error over each stated uncertainty."""
    truth, scale = sim.TrueRig.drawn(rng, leaks=case == "uncorrected"), SCALES[number % 4]
    checks, routes = {"weighing_device": scale_check(truth, scale, rng)}, [f"scale: {scale}"]
    if case == "uncorrected":
        checks["diverter_leakage"] = {"tests": truth.leaks(rng), "min_mass_kg": sim.MIN_MASS_KG}
    else:
        method, tests = (("bursts", truth.bursts), ("slope", truth.slopes))[number // 4 % 2]
        checks[f"diverter_{method}"] = {"tests": tests(rng)}
        routes.append(f"timing: {method}")
    if case == "repeatability":
        checks["diverter_repeatability"] = {"series": truth.repeats(rng)}
    else:
        series = truth.switchings(rng)
        checks["diverter_switching"] = {"series": series, "min_fill_time_s": sim.MIN_TIME_S}
    flow = rng.uniform(RIG["min_flow_m3_s"], RIG["max_flow_m3_s"])
    run = truth.run(flow, rng.uniform(sim.MIN_MASS_KG, 0.95 * sim.CAPACITY_KG), rng)
    result = calculate("rig-run", {"rig": RIG | {"checks": checks}, "run": run})
    error = abs(result["volume_flow_m3_s"] / flow - 1)
    stated = {"U": result["expanded_rel"], "E": result["combined_rel"], "what if": what_if(result)}
    return routes, {name: error / limit for name, limit in stated.items()}


def what_if(result: dict) -> float:
    """U with offsets taken for rectangular limits, and with the scale's scatter counted once."""
    rows = result["budget"]
    if any(row["key"] == "diverter-repeatability" for row in rows):
        rows = [row for row in rows if row["key"] != "scale-scatter"]
    terms = [row["u_rel"] / (3**0.5 if row["distribution"] == "offset" else 1) for row in rows]
    u, _, k = combine(terms, [row["dof"] or np.inf for row in rows])
    return (k * u).item()


def coverage(rigs: int, case: str, seed: int = 4185) -> dict[str, dict]:
    """For all rigs, and for those of each route: the share that each uncertainty holds."""
    rng, groups = np.random.default_rng([seed, list(CASES).index(case)]), defaultdict(list)
    for number in range(rigs):
        routes, ratios = trial(number, case, rng)
        for group in ("all", *routes):
            groups[group].append(ratios)
    return {
        group: {"rigs": len(rows)} | {key: np.mean([r[key] <= 1 for r in rows]) for key in rows[0]}
        for group, rows in sorted(groups.items())
    }


def main(rigs: int = 2000, seed: int = 4185) -> None:
    print(f"{'':26}{'rigs':>6}{'ISO 5168 U':>12}{'older E':>10}")
    for case, (title, otherwise) in CASES.items():
        print(title)
        found = coverage(rigs, case, seed)
        for group, row in found.items():
            print(f"  {group:24}{row['rigs']:6}{row['U']:12.1%}{row['E']:10.1%}")
        if otherwise:
            print(f"  U would hold {found['all']['what if']:.1%} {otherwise}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
