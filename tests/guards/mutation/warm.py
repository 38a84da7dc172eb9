"""Tries mutants in forks of one pytest session, which has its tests and its database ready.

A fork swaps the code of one function, and so imports nothing again.
"""

import gc
import sys
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from types import CodeType, FunctionType

from _pytest.runner import runtestprotocol

from tests.guards.mutation.runner import in_fork

WARMING_TEST = "tests/guards/test_own_work.py"
"""One of its tests opens the database, loads the routes and signs, once for all the forks."""


def codes_in(code):
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from codes_in(constant)


def place_of(code):
    return code.co_qualname, code.co_firstlineno


class TryWarm:
    """A plugin that calls `note(mutant, test)` for each mutant that it can try.

    The test is the one that caught the mutant, or None.
    """

    def __init__(self, tests_by_mutant, note, cpu_seconds):
        self.tests_by_mutant, self.note, self.cpu_seconds = tests_by_mutant, note, cpu_seconds
        self.passes_unchanged, self.outcomes = {}, {}

    def pytest_runtestloop(self, session):
        self.items = {item.nodeid: item for item in session.items}
        for mutant in self.tests_by_mutant:
            import_module(
                mutant.path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
            )
        warming = next(item for item in session.items if item.nodeid.startswith(WARMING_TEST))
        elsewhere = next(item for item in session.items if item.path.parent != warming.path.parent)
        # With a next test in another folder, only the fixtures of the whole session stay.
        runtestprotocol(warming, log=False, nextitem=elsewhere)

        self.functions = defaultdict(list)
        for function in (each for each in gc.get_objects() if type(each) is FunctionType):
            self.functions[function.__code__.co_filename].append(function)
        gc.freeze()
        for mutant, tests in self.tests_by_mutant.items():
            if swaps := self.swaps(mutant):
                self.outcomes[mutant.name] = self.catch(swaps, tests)
                self.note(mutant, self.outcomes[mutant.name])
        return True

    def swaps(self, mutant):
        """Return each function that holds the mutant, with its mutated code."""
        file = Path.cwd() / mutant.path
        module = compile(mutant.planted_in(file.read_bytes()), str(file), "exec")
        mutated = {place_of(code): code for code in codes_in(module) if "<" not in code.co_name}
        swaps = []
        for function in self.functions[str(file)]:
            old, new = function.__code__, mutated.get(place_of(function.__code__))
            last = max(end or 0 for _, end, _, _ in old.co_positions())
            if new and old.co_firstlineno <= mutant.statement <= last:
                if new.co_freevars != old.co_freevars:
                    return []
                swaps.append((function, new))
        return swaps

    def catch(self, swaps, tests):
        tests = [test for test in tests if test in self.items]
        while tests:
            found = in_fork(lambda: [self.first_failure(swaps, tests)], self.cpu_seconds)
            if found is None:
                return "the limit of time or memory"
            if (test := found[0]) is None:
                return None
            if test not in self.passes_unchanged:
                control = in_fork(lambda t=test: [self.first_failure([], [t])], self.cpu_seconds)
                self.passes_unchanged[test] = control == [None]
            if self.passes_unchanged[test]:
                return test
            tests.remove(test)
        return None

    def first_failure(self, swaps, tests):
        for function, code in swaps:
            function.__code__ = code
            for value in vars(sys.modules[function.__module__]).values():
                if type(value).__name__ == "_lru_cache_wrapper":
                    value.cache_clear()
        items = [self.items[test] for test in tests]
        for item, following in zip(items, [*items[1:], None], strict=True):
            if any(report.failed for report in runtestprotocol(item, False, following)):
                return item.nodeid
        return None

    def result(self):
        return {"outcomes": self.outcomes}
