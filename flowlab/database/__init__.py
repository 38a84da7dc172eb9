"""Django's PostgreSQL backend, with a time-out on every call."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

unlimited = ContextVar("unlimited", default=False)


@contextmanager
def without_time_limit() -> Iterator[None]:
    """Let this thread's calls take any time, as a migration may. The server must stay alive."""
    before = unlimited.set(True)
    try:
        yield
    finally:
        unlimited.reset(before)
