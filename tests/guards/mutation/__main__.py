"""Plant a seeded sample of faults in a copy of the tree, and report those that no test catches."""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from tests.guards.mutation import mutants, runner
from tests.support import ROOT, SHARED

CACHE = ROOT / ".mutation_cache" / "results.json"
EQUIVALENT = Path(__file__).with_name("equivalent.toml")
LEAST_CAUGHT = 95.0
TEST_FILES = (
    "guards/test_*",
    "metrology/test_*",
    "reports/test_*",
    "signing/test_*",
    "budgets/test_inputs",
    "budgets/test_language",
    "budgets/test_monte_carlo",
    "budgets/test_units",
    "installations/test_records",
    "meters/test_methods",
    "platform/test_accounts",
    "platform/test_routes",
    "platform/test_security",
    "runs/test_runs",
    "tracer/test_flow",
    "tracer/test_shapes",
    "tracer/test_transit",
)
"""The tests that are about these areas. The others are slow, and could only catch more."""
BROAD_TESTS = {
    "engine": "tests/guards/test_frozen_results.py",
    "access": "tests/platform/test_routes.py",
}
FIRST_BATCH_S = 3.0
"""Most mutants fail one of the first tests, which spares loading the files of the others."""


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=4185)
    parser.add_argument("--size", type=int, default=220, help="how many mutants to draw")
    parser.add_argument("--seconds", type=float, default=20, help="of tests for each mutant")
    parser.add_argument("--only", default="", help="only the drawn mutants with this in their name")
    return parser.parse_args()


def copy_tree(folder):
    """Copy what git tracks or would track, so that no fault is ever planted in the real tree."""
    command = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.check_output(command, cwd=ROOT, text=True).split("\0")
    tree = folder / "tree"
    for name in names:
        if (ROOT / name).is_file():
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, tree / name)
    if SHARED.is_dir():
        (folder / "shared").symlink_to(SHARED)
    return tree


def checksum(files):
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()


def file_of(test):
    return test.partition("::")[0]


def read_cache(tree):
    """Return what is known. A change of the source empties it, and a test file's its own part."""
    source = checksum(file for name in mutants.PACKAGES for file in (tree / name).rglob("*.py"))
    known = json.loads(CACHE.read_text()) if CACHE.exists() else {}
    if known.get("source") != source:
        known = {"source": source, "files": {}, "tests": {}, "caught": {}}
    frozen = list(tree.glob("tests/frozen/methods/*"))
    files = {
        file.relative_to(tree).as_posix(): checksum(
            [file, *(frozen if "frozen" in file.name else [])]
        )
        for pattern in TEST_FILES
        for file in tree.glob(f"tests/{pattern}.py")
    }
    same = {name for name in files if known["files"].get(name) == files[name]}
    known["tests"] = {test: got for test, got in known["tests"].items() if file_of(test) in same}
    known["caught"] = {name: by for name, by in known["caught"].items() if by in known["tests"]}
    return known | {"files": files}, sorted(set(files) - same)


def write_cache(known):
    CACHE.parent.mkdir(exist_ok=True)
    CACHE.write_text(json.dumps(known))


def measure(tree, test_files, paths):
    print(f"Finding the lines that {len(test_files)} test files reach.", flush=True)
    options = ["--continue-on-collection-errors", *test_files]
    with ExitStack() as stack:
        for path in paths:
            stack.enter_context(runner.rewritten(tree / path, partial(runner.with_probes, path)))
        found = runner.run_pytest(tree, options, runner.Measure, cpu_seconds=3600)
    if found is None or found["status"] not in (0, 1, 5):
        sys.exit((tree.parent / "pytest.log").read_text())
    for test in found["failed"]:
        print(f"Left out, as it fails with no fault planted: {test}")
    return found["tests"]


def tests_reaching(mutant, tests):
    """Return the tests that may meet a mutant, the quickest first."""
    reached = {test: got["lines"].get(mutant.path, ()) for test, got in tests.items()}
    quickest = sorted(tests, key=lambda test: (tests[test]["seconds"], test))
    if mutant.statement:
        chosen = [test for test in quickest if mutant.statement in reached[test]]
    else:
        chosen = [test for test in quickest if reached[test]]
    # These catch the most, even where they only read a table and run no line of its file.
    broad = BROAD_TESTS.get(mutant.area)
    first = [test for test in (chosen if mutant.statement else quickest) if file_of(test) == broad]
    return list(dict.fromkeys(first + chosen))


def batches(mutant, tests, seconds):
    """Return as many of the mutant's tests as fit in the time, as a short batch and the rest."""
    first, rest, total = [], [], 0.0
    for test in tests_reaching(mutant, tests):
        if total < seconds:
            (first if total < FIRST_BATCH_S else rest).append(test)
        total += tests[test]["seconds"]
    return filter(None, [first, rest])


def catch(tree, mutant, tests, seconds):
    """Return what catches the mutant, or None if it survives."""
    with runner.rewritten(tree / mutant.path, mutant.planted_in):
        for batch in batches(mutant, tests, seconds):
            options = ["--exitfirst", *sorted(set(map(file_of, batch)))]
            limit = round(60 + 4 * seconds)
            found = runner.run_pytest(tree, options, partial(runner.Try, batch), limit)
            if found is None:
                return "the limit of time or memory"
            if found["status"] != 0:
                return found["failed"] or "an error on import"
    return None


def report(drawn, outcomes):
    """Print the figures of each area, and return the share that was caught."""
    print(f"\n{'':8} {'drawn':>6} {'equivalent':>11} {'caught':>7} {'survived':>9}")
    for area in [*mutants.AREAS, "all"]:
        n = Counter(outcomes[m.name] for m in drawn if area in (m.area, "all"))
        print(f"{area:8} {n.total():6} {n['equivalent']:11} {n['caught']:7} {n['survived']:9}")
    share = 100 * n["caught"] / max(n["caught"] + n["survived"], 1)
    minutes = sum(os.times()[:4]) / 60
    print(f"Caught: {share:.1f} % of those that change behaviour, in {minutes:.1f} CPU minutes.")
    return share


def main():
    asked = arguments()
    os.nice(5)
    runner.load_libraries()
    equivalent, outcomes = tomllib.loads(EQUIVALENT.read_text()), {}
    with tempfile.TemporaryDirectory() as folder:
        tree = copy_tree(Path(folder).resolve())
        possible = list(mutants.every_mutant(tree))
        drawn = [
            m for m in mutants.sample(possible, asked.size, asked.seed) if asked.only in m.name
        ]
        print(f"Drew {len(drawn)} of {len(possible)} mutants with the seed {asked.seed}.")
        for name in sorted(set(equivalent) - {mutant.name for mutant in possible}):
            print(f"Remove from {EQUIVALENT.name}, as its code is gone: {name}")
        known, unmeasured = read_cache(tree)
        if unmeasured:
            known["tests"] |= measure(tree, unmeasured, {mutant.path for mutant in possible})
            write_cache(known)
        for mutant in drawn:
            if mutant.name in equivalent:
                outcome, note = "equivalent", equivalent[mutant.name]
            elif by := known["caught"].get(mutant.name) or catch(
                tree, mutant, known["tests"], asked.seconds
            ):
                outcome, note = "caught", f"by {by}"
                known["caught"][mutant.name] = by
                write_cache(known)
            else:
                outcome, note = "survived", f"at line {mutant.span[0]}"
            outcomes[mutant.name] = outcome
            print(f"{outcome:10} {mutant.name}\n{'':10} {note}", flush=True)
    if report(drawn, outcomes) < LEAST_CAUGHT:
        sys.exit(f"That is under {LEAST_CAUGHT:g} %. Add a test for each survivor.")


if __name__ == "__main__":
    main()
