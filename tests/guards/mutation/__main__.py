"""Plant a seeded sample of faults in a copy of the tree, and report those that no test catches."""

import argparse
import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import tomllib
from collections import Counter
from contextlib import ExitStack
from functools import partial
from itertools import accumulate, takewhile
from pathlib import Path

from tests.guards.mutation import mutants, runner, warm
from tests.support import ROOT, SHARED

CACHE = ROOT / ".mutation_cache" / "results.json"
EQUIVALENT = Path(__file__).with_name("equivalent.toml")
LEAST_CAUGHT = 95.0
TEST_FILES = (
    "guards/test_*",
    "metrology/test_*",
    "signing/test_*",
    "budgets/test_inputs",
    "budgets/test_language",
    "budgets/test_monte_carlo",
    "budgets/test_units",
    "installations/test_records",
    "meters/test_methods",
    "platform/test_accounts",
    "platform/test_security",
    "reports/test_amendments",
    "reports/test_four_eyes",
    "reports/test_questions",
    "reports/test_signing",
    "reports/test_voiding",
    "runs/test_runs",
    "tracer/test_flow",
    "tracer/test_shapes",
    "tracer/test_transit",
)
"""The tests that are about these areas. The others are slow, and could only catch more."""
BROAD_TESTS = {
    "engine": ("tests/guards/test_engine_edges", "tests/guards/test_frozen_results.py::test_today"),
    "signing": "tests/guards/test_signing",
    "locks": "tests/guards/test_locks",
    "access": "tests/guards/test_access",
}


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=4185)
    parser.add_argument("--size", type=int, default=220, help="how many mutants to draw")
    parser.add_argument("--seconds", type=float, default=8, help="of tests for each mutant")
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
        known = {"source": source, "files": {}, "tests": {}, "caught": {}, "on_import": []}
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
    changed = set(known["files"]) - same
    known["caught"] = {n: by for n, by in known["caught"].items() if file_of(by) not in changed}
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
        found = runner.run_pytest(tree, options, runner.Measure)
    if found is None or found["status"] not in (0, 1, 5):
        sys.exit((tree.parent / "pytest.log").read_text())
    for test in found["failed"]:
        print(f"Left out, as it fails with no fault planted: {test}")
    return found


def tests_reaching(mutant, tests):
    """Return the tests that may meet a mutant, the quickest first."""
    reached = {test: got["lines"].get(mutant.path, ()) for test, got in tests.items()}
    quickest = sorted(tests, key=lambda test: (tests[test]["seconds"], test))
    if mutant.statement:
        chosen = [test for test in quickest if mutant.statement in reached[test]]
    else:
        chosen = [test for test in quickest if reached[test]]
    # These catch the most, even where they only read a table and run no line of its file.
    broad = BROAD_TESTS[mutant.area]
    first = [test for test in (chosen if mutant.statement else quickest) if test.startswith(broad)]
    return list(dict.fromkeys(first + chosen))


def within(seconds, chosen, tests):
    """Return as many of the first tests as fit in the time."""
    starts = accumulate((tests[test]["seconds"] for test in chosen), initial=0)
    return [test for test, start in zip(chosen, starts, strict=False) if start < seconds]


def catch_on_import(tree, mutant, chosen, cpu_seconds):
    """Import the project afresh with the mutant. Return what catches it, or None."""
    # Most mutants fail one of the broad tests, which spares loading the others.
    first = list(takewhile(lambda test: test.startswith(BROAD_TESTS[mutant.area]), chosen))
    with runner.rewritten(tree / mutant.path, mutant.planted_in):
        for batch in filter(None, [first, chosen[len(first) :]]):
            options = ["--exitfirst", *sorted(set(map(file_of, batch)))]
            found = runner.run_pytest(tree, options, partial(runner.Try, batch), cpu_seconds)
            if found is None:
                return "the limit of time or memory"
            if found["status"] != 0:
                return found["failed"] or "an error on import"
    return None


def try_mutants(tree, untried, known, seconds):
    """Add those that a test catches to what is known, and print each outcome as it comes."""
    tests, cpu_seconds = known["tests"], round(10 + 3 * seconds)
    progress = os.fdopen(os.dup(1), "w", buffering=1)  # pytest takes over the standard output.

    def note(mutant, by):
        outcome = f"caught by {by}" if by else f"SURVIVED at line {mutant.span[0]}"
        print(f"{mutant.name}\n    {outcome}", file=progress)
        if by:
            known["caught"][mutant.name] = by

    chosen = {m: within(seconds, tests_reaching(m, tests), tests) for m in untried}
    swappable = {
        mutant: chosen[mutant]
        for mutant in untried
        if mutant.statement and [mutant.path, mutant.statement] not in known["on_import"]
    }
    tried = {}
    if swappable:
        plugin = partial(warm.TryWarm, swappable, note, cpu_seconds)
        found = runner.run_pytest(tree, sorted(set(map(file_of, tests))), plugin)
        if found is None or found["status"] != 0:
            sys.exit((tree.parent / "pytest.log").read_text())
        tried = found["outcomes"]
        known["caught"] |= {name: by for name, by in tried.items() if by}
        write_cache(known)
    for mutant in untried:
        if mutant.name not in tried:
            note(mutant, catch_on_import(tree, mutant, chosen[mutant], cpu_seconds))
            write_cache(known)


def report(drawn, outcomes):
    """Print the figures of each area, and return the share that was caught."""
    print(f"\n{'':8} {'drawn':>6} {'equivalent':>11} {'caught':>7} {'survived':>9}")
    for area in [*mutants.AREAS, "all"]:
        n = Counter(outcomes.get(m.name, "survived") for m in drawn if area in (m.area, "all"))
        print(f"{area:8} {n.total():6} {n['equivalent']:11} {n['caught']:7} {n['survived']:9}")
    share = 100 * n["caught"] / max(n["caught"] + n["survived"], 1)
    minutes = sum(os.times()[:4]) / 60
    print(f"Caught: {share:.1f} % of those that change behaviour, in {minutes:.1f} CPU minutes.")
    return share


def main():
    asked = arguments()
    os.nice(1)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped."))
    runner.load_libraries()
    equivalent = tomllib.loads(EQUIVALENT.read_text())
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
            found = measure(tree, unmeasured, {mutant.path for mutant in possible})
            known["tests"] |= found["tests"]
            known["on_import"] += found["on_import"]
            write_cache(known)
        untried = [m for m in drawn if m.name not in equivalent and m.name not in known["caught"]]
        try_mutants(tree, untried, known, asked.seconds)
    outcomes = dict.fromkeys(known["caught"], "caught") | dict.fromkeys(equivalent, "equivalent")
    if report(drawn, outcomes) < LEAST_CAUGHT:
        sys.exit(f"That is under {LEAST_CAUGHT:g} %. Add a test for each survivor.")


if __name__ == "__main__":
    main()
