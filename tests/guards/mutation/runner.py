"""Runs pytest on a copy of the tree, each time in a fork of a process that holds the libraries."""

import itertools
import json
import os
import resource
import signal
import sys
import tempfile
import traceback
from collections import defaultdict
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

import pytest

LIBRARIES = (
    "celery.app.base",
    "django.db.backends.sqlite3.base",
    "django.db.migrations",
    "django.test",
    "hypothesis.strategies",
    "numpy",
    "openpyxl",
    "pint",
    "psycopg",
    "pydantic.main",
    "pyhanko.sign.signers",
    "pyhanko.sign.validation",
    "pypdf",
    "requests",
    "scipy.special",
    "weasyprint",
)
OPTIONS = ("-m", "not slow", "-p", "no:schemathesis", "-p", "no:xdist", "--tb=no")
MOST_MEMORY = 8 * 2**30
_file_times = itertools.count(1)


class Measure:
    """A plugin that notes the seconds of each test that passes, and the lines that it runs."""

    def __init__(self, paths):
        import coverage

        include = [str(Path.cwd() / path) for path in paths]
        self.meter = coverage.Coverage(data_file=None, config_file=False, include=include)
        self.seconds, self.passed, self.failed = defaultdict(float), set(), set()

    def pytest_collection_finish(self):
        self.meter.start()

    def pytest_runtest_logstart(self, nodeid):
        self.meter.switch_context(nodeid)

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.failed.add(report.nodeid)
        elif report.passed and report.when == "call":
            self.passed.add(report.nodeid)
            self.seconds[report.nodeid] = report.duration
        elif report.when == "setup":
            self.setup = min(report.duration, 1.0)  # The first test pays for the database.
        if report.when == "teardown":
            self.seconds[report.nodeid] += self.setup

    def pytest_collectreport(self, report):
        if report.failed:
            self.failed.add(report.nodeid)

    def result(self):
        self.meter.stop()
        data = self.meter.get_data()
        tests = {
            test: {"seconds": self.seconds[test], "lines": defaultdict(list)}
            for test in self.passed - self.failed
        }
        for file in data.measured_files():
            path = Path(file).relative_to(Path.cwd()).as_posix()
            for line, contexts in data.contexts_by_lineno(file).items():
                for test in filter(tests.__contains__, contexts):
                    tests[test]["lines"][path].append(line)
        return {"tests": tests, "failed": sorted(self.failed)}


class Try:
    """A plugin that runs the given tests in their order, and notes the first that fails."""

    def __init__(self, tests):
        self.tests, self.failed = tests, None

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        collected = {item.nodeid: item for item in items}
        items[:] = [collected[test] for test in self.tests if test in collected]

    def pytest_runtest_logreport(self, report):
        if report.failed and not self.failed:
            self.failed = report.nodeid

    pytest_collectreport = pytest_runtest_logreport

    def result(self):
        return {"failed": self.failed}


def load_libraries():
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    sys.dont_write_bytecode = False
    for name in LIBRARIES:
        import_module(name)


@contextmanager
def planted(tree, mutant):
    """Python takes a file of the same size and time for unchanged, so each gets its own time."""
    file = tree / mutant.path
    source = file.read_bytes()
    try:
        file.write_bytes(mutant.planted_in(source))
        os.utime(file, (0, next(_file_times)))
        yield
    finally:
        file.write_bytes(source)


def run_pytest(tree, arguments, make_plugin, cpu_seconds):
    """Return the plugin's result with pytest's `status`, or None if the process did not finish."""
    with tempfile.TemporaryFile("w+") as answer:
        child = os.fork()
        if child == 0:
            try:
                _enter(tree, cpu_seconds)
                plugin = make_plugin()
                status = pytest.main([*OPTIONS, *arguments], plugins=[plugin])
                json.dump(plugin.result() | {"status": status}, answer)
                answer.flush()
            except BaseException:
                traceback.print_exc()
            finally:
                os._exit(0)
        try:
            os.waitpid(child, 0)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child, signal.SIGKILL)  # The fork, and whatever its tests started.
        answer.seek(0)
        return json.loads(answer.read() or "null")


def _enter(tree, cpu_seconds):
    """Make this fork use the copy, within limits, since a mutant may loop or wait for ever."""
    os.setpgid(0, 0)
    resource.setrlimit(resource.RLIMIT_CPU, (cpu_seconds, cpu_seconds))
    resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    signal.alarm(10 * cpu_seconds)
    os.chdir(tree)
    sys.path.insert(0, str(tree))
    os.environ["PYTHONPATH"] = str(tree)
    for name in [name for name in sys.modules if name.partition(".")[0] == "tests"]:
        del sys.modules[name]
    log = os.open(tree.parent / "pytest.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(log, 1)
    os.dup2(log, 2)
