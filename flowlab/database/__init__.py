"""Django's PostgreSQL backend, with a time-out on every call."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def without_time_limit() -> Iterator[None]:
    """Let this thread's calls take any time, as long as the server stays alive."""
    from django.db import connection

    before = getattr(connection, "patient", False)
    connection.patient = True  # type: ignore[attr-defined]
    try:
        yield
    finally:
        connection.patient = before  # type: ignore[attr-defined]
