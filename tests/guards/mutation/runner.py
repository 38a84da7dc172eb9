"""Runs pytest on a copy of the tree, each time in a fork of a process that holds the libraries."""

import ast
import itertools
import json
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import defaultdict
from contextlib import contextmanager, suppress
from importlib import import_module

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
PROBE = "vars(__import__('sys')).setdefault('reached_statements', set()).add(({path!r}, {line}))"
SLOWEST_TEST_S = 5.0
MOST_MEMORY = 8 * 2**30
_file_times = itertools.count(1)


class Measure:
    """A plugin that notes the seconds of each test that passes, and the statements that it runs."""

    def __init__(self):
        self.reached = vars(sys).setdefault("reached_statements", set())
        self.tests, self.failed, self.on_import = {}, set(), []

    def pytest_collection_finish(self):
        self.on_import = sorted(self.reached)

    def pytest_runtest_logstart(self):
        self.reached.clear()
        self.started = time.process_time()

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self):
        signal.signal(signal.SIGPROF, lambda *_: pytest.skip("It is too slow to try mutants with."))
        signal.setitimer(signal.ITIMER_PROF, SLOWEST_TEST_S)
        try:
            return (yield)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.failed.add(report.nodeid)
        elif report.when == "call" and report.passed:
            lines = defaultdict(list)
            for path, line in self.reached.copy():
                lines[path].append(line)
            # The first test also pays for the database.
            seconds = min(time.process_time() - self.started, SLOWEST_TEST_S)
            self.tests[report.nodeid] = {"seconds": seconds, "lines": lines}

    def pytest_collectreport(self, report):
        if report.failed:
            self.failed.add(report.nodeid)

    def result(self):
        passed = {test: got for test, got in self.tests.items() if test not in self.failed}
        return {"tests": passed, "failed": sorted(self.failed), "on_import": self.on_import}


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
    with warnings.catch_warnings(action="ignore"):
        for name in LIBRARIES:
            import_module(name)


def with_probes(path, source):
    """Return the source with a probe before each statement of a function, for `Measure`.

    Tracing the tests with coverage.py would take twice as long.
    """
    module = ast.parse(source)
    functions = [node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)]
    for node in {inner for function in functions for inner in ast.walk(function)}:
        for field in ("body", "orelse", "finalbody"):
            statements = getattr(node, field, None)
            if isinstance(statements, list):
                probed = []
                for statement in statements:
                    is_docstring = isinstance(statement, ast.Expr) and isinstance(
                        statement.value, ast.Constant
                    )
                    if not is_docstring:
                        probed += ast.parse(PROBE.format(path=path, line=statement.lineno)).body
                    probed.append(statement)
                setattr(node, field, probed)
    return ast.unparse(module).encode()


@contextmanager
def rewritten(file, change):
    """Python takes a file of the same size and time for unchanged, so each gets its own time."""
    source = file.read_bytes()
    try:
        file.write_bytes(change(source))
        os.utime(file, (0, next(_file_times)))
        yield
    finally:
        file.write_bytes(source)


def in_fork(job, cpu_seconds):
    """Return the job's JSON result, or None if it did not finish: a mutant may loop for ever."""
    with tempfile.TemporaryFile("w+") as answer:
        child = os.fork()
        if child == 0:
            try:
                os.setpgid(0, 0)
                resource.setrlimit(resource.RLIMIT_CPU, (cpu_seconds, cpu_seconds))
                resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
                signal.alarm(10 * cpu_seconds)
                json.dump(job(), answer)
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


def run_pytest(tree, arguments, make_plugin, cpu_seconds=3600):
    """Run pytest on the copy. Return the plugin's result with pytest's `status`, as `in_fork`."""

    def job():
        os.chdir(tree)
        sys.path.insert(0, str(tree))
        os.environ["PYTHONPATH"] = str(tree)
        for name in [name for name in sys.modules if name.partition(".")[0] == "tests"]:
            del sys.modules[name]
        log = os.open(tree.parent / "pytest.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(log, 1)
        os.dup2(log, 2)
        plugin = make_plugin()
        status = pytest.main([*OPTIONS, *arguments], plugins=[plugin])
        return plugin.result() | {"status": status}

    return in_fork(job, cpu_seconds)
