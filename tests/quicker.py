"""What makes the tests quicker, without changing what they check."""

import re

import pytest
from django.db import connection
from hypothesis.internal.conjecture import providers

# Hypothesis would parse all of Flowlab in each worker, to use its constants as examples. Then the
# examples would also change with each edit, and with the tests that ran before.
providers._get_local_constants = lambda: providers._local_constants


def _with_a_large_stack(work):
    return work()


# Python keeps its frames in blocks of 16 kB, and asks the system for a new one each time that a
# call crosses the end of a block. One huge frame gives all the calls below it a block of 2 MB.
_with_a_large_stack.__code__ = _with_a_large_stack.__code__.replace(co_stacksize=2**17 + 1)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_protocol(item, nextitem):
    from _pytest.runner import pytest_runtest_protocol as run

    return _with_a_large_stack(lambda: run(item, nextitem))


class BuiltOnce:
    """Records that many tests start from. Later tests get a copy of the rows of the first.

    The records are built afresh if one of their tables holds anything else than it did the first
    time, or if the test commits, since a commit also starts background tasks.
    """

    def __init__(self):
        self.before = self.after = self.result = None

    def __call__(self, build):
        """Return what `build` returned, or would return."""
        if not connection.in_atomic_block:
            return build()
        if self.before is None:
            self._remember(build)
        elif self.before == _rows_of(self.before):
            _replace_rows(self.after)
        else:
            return build()
        return self.result

    def _remember(self, build):
        before = {}

        def note_table(execute, sql, *rest):
            written = re.match(r'(?:INSERT [A-Z ]*INTO|UPDATE|DELETE FROM) "(\w+)"', sql)
            if written and written[1] not in before:
                before.update(_rows_of([written[1]]))
            return execute(sql, *rest)

        with connection.execute_wrapper(note_table):
            self.result = build()
        self.before, self.after = before, _rows_of(before)


def _rows_of(tables):
    rows = {}
    with connection.cursor() as cursor:
        for table in tables:
            cursor.execute(f'SELECT * FROM "{table}" ORDER BY 1')
            rows[table] = cursor.fetchall()
    return rows


def _replace_rows(tables):
    with connection.cursor() as cursor:
        for table, rows in tables.items():
            cursor.execute(f'DELETE FROM "{table}"')
            if rows:
                places = ", ".join(["%s"] * len(rows[0]))
                cursor.executemany(f'INSERT INTO "{table}" VALUES ({places})', rows)
