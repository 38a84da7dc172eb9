"""Freeze the methods' results, and print how much of the engine they reach.

    python -m tests.guards.freeze [VERSION] [--record] [--add FILE]

The frozen inputs stay. A new input joins them if it reaches a new line of the engine, or gives a
new key or verdict. The file of a released version is never written again.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import coverage

# The engine is imported inside the functions, so that its imports are measured too.

ENGINE_TESTS = (
    "tests/metrology",
    "tests/budgets",
    "tests/checks",
    "tests/control",
    "tests/installations",
    "tests/meters",
    "tests/references",
    "tests/tracer",
)
NO_METHODS = (
    "*/simulation.py",
    "*/calc/engines/*",
    "*/calc/examples/*",
    "*/discovery.py",
    "*/aliases.py",
)
"""Simulated readings, and the code that only loads an engine or its examples."""
LEAST_COVERAGE = 95.0


def arguments():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("version", type=int, nargs="?", help="today's version by default")
    parser.add_argument("--record", action="store_true", help="try every input that the tests use")
    parser.add_argument(
        "--add", type=Path, action="append", default=[], help="try the cases of a calc file"
    )
    parser.add_argument(
        "--missing", action="store_true", help="list the lines that are not reached"
    )
    parser.add_argument("--show", action="store_true", help="only print the frozen cases")
    return parser.parse_args()


def recorded_inputs():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "inputs.json"
        options = ["-q", "-m", "not slow", "-p", "tests.guards.recorder", f"--record-inputs={path}"]
        subprocess.run([sys.executable, "-m", "pytest", *options, *ENGINE_TESTS], check=True)
        return json.loads(path.read_text())


def verdicts_in(value):
    if isinstance(value, dict) and isinstance(value.get("verdict"), str):
        yield value.get("code") or value.get("key"), value["verdict"]
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from verdicts_in(inner)


def run_measured(inputs, version, meter):
    """Run each input. Return the cases, what each reaches, and what each costs to keep."""
    from tests.guards import frozen_results

    cases, costs = [], []
    for number, given in enumerate(inputs):
        meter.switch_context(str(number))
        started = time.process_time()
        case = frozen_results.run(given, version)
        # Comparing results is part of an engine.
        frozen_results.changes(case, case, version)
        cases.append(case)
        costs.append(2000 + len(json.dumps(case)) + 500_000 * (time.process_time() - started))
    meter.stop()

    reached, data = defaultdict(set), meter.get_data()
    for file in data.measured_files():
        for line, contexts in data.contexts_by_lineno(file).items():
            for context in filter(None, contexts):
                reached[int(context)].add((file, line))
    for number, case in enumerate(cases):
        result = case.get("result", {})
        features = [*frozen_results.key_paths(result), *verdicts_in(result)]
        # The names in a budget are the user's own, and show nothing new.
        named = (
            feature for feature in features if ".key=" not in feature or case["method"] != "budget"
        )
        reached[number].update((case["method"], feature) for feature in named)
        if "refusal" in case:
            reached[number].add((case["method"], "refusal", case["refusal"]["field"]))
    return cases, reached, costs


def covering(reached, costs, kept):
    """Return the first `kept` numbers, and a cheap choice of others that reaches all the rest."""
    chosen = list(range(kept))
    wanted = set().union(*reached.values()).difference(*(reached[number] for number in chosen))
    while wanted:
        best = max(reached, key=lambda number: len(reached[number] & wanted) / costs[number])
        chosen.append(best)
        wanted -= reached[best]
    return chosen


def print_coverage(meter, files, list_missing):
    total = missed = 0
    for file in files:
        _, statements, _, missing, ranges = meter.analysis2(file)
        total, missed = total + len(statements), missed + len(missing)
        if list_missing and missing:
            print(f"{file}: {ranges}")
    share = 100 * (1 - missed / total)
    print(f"They reach {total - missed} of the engine's {total} statements: {share:.1f} %.")
    return share


def engine_files(version):
    """Return every source file of the engine, whether it is imported or not."""
    import zipfile

    from flowlab.calc import engines
    from tests.support import ROOT

    if version == engines.METHODS_VERSION:
        files = [p for part in ("metrology", "calc") for p in ROOT.glob(f"flowlab/{part}/**/*.py")]
    else:
        archive = engines.RELEASES[version].archive
        with zipfile.ZipFile(archive) as packed:
            files = [archive / name for name in packed.namelist()]
    return sorted(str(p) for p in files if not any(p.match(pattern) for pattern in NO_METHODS))


def main():
    asked = arguments()
    meter = coverage.Coverage(
        data_file=None, config_file=False, include=["*/flowlab*/metrology/*", "*/flowlab*/calc/*"]
    )
    meter.start()
    from flowlab.calc import engines, examples, registry
    from tests.guards import frozen_results

    version = asked.version or engines.METHODS_VERSION
    exists = frozen_results.path_of(version).exists()
    frozen = frozen_results.load(version) if exists else []
    if asked.show:
        print(json.dumps(frozen, indent=1, ensure_ascii=False))
        return
    is_final = exists and version in engines.RELEASES
    offered = [case for path in asked.add for case in json.loads(path.read_text())]
    if is_final and (offered or asked.record):
        sys.exit(f"Methods version {version} is released, so its frozen cases never change.")
    if not is_final:
        offered += examples.shipped_cases() + (recorded_inputs() if asked.record else [])
    kept = frozen or (frozen_results.load(version - 1) if version > 1 else [])

    registry.find("rounding", version)  # The first case must not get the credit for the imports.
    cases, reached, costs = run_measured(kept + offered, version, meter)
    if not is_final:
        earlier = cases[: len(frozen)]
        if lost := frozen_results.lost_keys(frozen, earlier):
            sys.exit("Nothing was written, as these keys are gone:\n" + "\n".join(lost))
        for number, (before, now) in enumerate(zip(frozen, earlier, strict=True)):
            if found := frozen_results.changes(before, now, version):
                print(f"Case {number}, {now['method']}, has {len(found)} changes, as {found[0]}")
        cases = [cases[number] for number in covering(reached, costs, len(kept))]
        frozen_results.save(version, cases)
    print(f"Methods version {version} has {len(cases)} frozen cases.")
    if print_coverage(meter, engine_files(version), asked.missing) < LEAST_COVERAGE:
        sys.exit(f"That is under {LEAST_COVERAGE:g} %. See --missing, then use --record or --add.")


if __name__ == "__main__":
    main()
