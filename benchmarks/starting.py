"""`flowlab verify` and the demo's first start, beside a floor and beside another checkout.

    python -m benchmarks.starting [OTHER_CHECKOUT] [--rounds N] [--without-bytecode]

Each is a new process, timed by the clock and by the CPU time of all its processes. The floor only
imports the libraries that the job cannot do without. The checkouts take turns, and the best round
counts. With --without-bytecode, each start of the demo compiles all the Python that it imports, as
the first start does after an installer that compiles nothing.
"""

import argparse
import os
import resource
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import closing, contextmanager
from pathlib import Path

import requests

from tests.support import PASSWORD, ROOT
from tests.system.server import free_port

FROZEN = ROOT / "tests" / "frozen" / "0.1.0"
VERIFY_NEEDS = "import numpy, pydantic.main, scipy.special, pyhanko.sign.validation"
DEMO_NEEDS = f"{VERIFY_NEEDS}, celery.worker, django.db.models, signxml, weasyprint"
DEMO = "The demo's first start"


@contextmanager
def timed(times):
    """Add the clock time and the CPU time of the processes that end in this block."""

    def now():
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.perf_counter(), used.ru_utime + used.ru_stime

    start = now()
    yield
    times.append(tuple(end - begin for begin, end in zip(start, now(), strict=True)))


def python(checkout, lab, *arguments, **environment):
    environment |= {"PYTHONPATH": str(checkout), "FLOWLAB_DATA_DIR": str(lab)}
    environment |= {"FLOWLAB_DEMO_PASSWORD": PASSWORD, "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.Popen(
        command, cwd=checkout, env=os.environ | environment, stdout=subprocess.PIPE, text=True
    )


def run(checkout, lab, *arguments):
    process = python(checkout, lab, *arguments)
    printed = process.communicate()[0]
    assert process.returncode == 0, printed
    return printed


def start_demo(checkout, lab, times, **environment):
    """Time it until the logins are printed and /healthz answers. Return its trust root."""
    port = free_port()
    with timed(times):
        arguments = ("-m", "flowlab", "serve", "--demo", "--port", port)
        server = python(checkout, lab, *arguments, **environment)
        try:
            assert any(line.startswith("Password:") for line in server.stdout)
            requests.get(f"http://127.0.0.1:{port}/healthz", timeout=60).raise_for_status()
            return requests.get(f"http://127.0.0.1:{port}/trust-root.pem", timeout=60).content
        finally:
            server.kill()
            server.wait()


def first_certificate(lab):
    query = (
        "SELECT content FROM files_storedfile JOIN reports_report ON pdf_id = files_storedfile.id "
        "WHERE kind = 'certificate' ORDER BY reports_report.id"
    )
    with closing(sqlite3.connect(lab / "lab.sqlite3")) as database:
        return database.execute(query).fetchone()[0]


def one_round(checkout, folder, times, without_bytecode):
    lab, pdf, root = folder / "lab", folder / "certificate.pdf", folder / "root.pem"
    empty_cache = {"PYTHONPYCACHEPREFIX": str(folder / "bytecode")} if without_bytecode else {}
    root.write_bytes(start_demo(checkout, lab, times[DEMO], **empty_cache))
    pdf.write_bytes(first_certificate(lab))
    old = (FROZEN / "certificate.pdf", "--trust", FROZEN / "trust-root.pem")
    for job, arguments in (
        ("verify, a certificate of 0.1.0", old),
        ("verify, a certificate of today", (pdf, "--trust", root)),
        ("verify, with the lab's own root", (pdf,)),
    ):
        with timed(times[job]):
            printed = run(checkout, lab, "-m", "flowlab", "verify", *arguments)
        assert printed.splitlines()[-1].startswith("VERIFIED"), printed


def best(times):
    return [min(each) for each in zip(*times, strict=True)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", nargs="?", type=Path, help="another checkout to compare with")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--without-bytecode", action="store_true")
    asked = parser.parse_args()
    checkouts = [ROOT, *([asked.other.resolve()] if asked.other else [])]
    measured, floors = [defaultdict(list) for _ in checkouts], defaultdict(list)
    packages = ("flowlab", "installations", "calibrations", "reports")
    for checkout in checkouts:
        run(checkout, "", "-m", "compileall", "-q", *packages)
    for _ in range(asked.rounds):
        for checkout, times in zip(checkouts, measured, strict=True):
            with tempfile.TemporaryDirectory() as folder:
                one_round(checkout, Path(folder), times, asked.without_bytecode)
        for imports in (VERIFY_NEEDS, DEMO_NEEDS):
            with timed(floors[imports]):
                run(ROOT, "", "-W", "ignore", "-c", imports)
    print(f"{os.cpu_count()} cores. Each pair of figures is clock time, then CPU time.")
    for job, times in measured[0].items():
        own, floor = best(times), best(floors[DEMO_NEEDS if job == DEMO else VERIFY_NEEDS])
        print(f"{job}: {own[0]:.2f} s, {own[1]:.2f} s")
        others = [("the other checkout", best(each[job])) for each in measured[1:]]
        for name, (clock, cpu) in [("the floor", floor), *others]:
            ratios = f"{own[0] / clock:.2f}, {own[1] / cpu:.2f}"
            print(f"  {ratios} times {name} ({clock:.2f} s, {cpu:.2f} s)")


if __name__ == "__main__":
    main()
