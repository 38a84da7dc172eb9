"""A PostgreSQL connection that gives up on a server that has stopped answering.

The server's own `statement_timeout` does not work when the server is frozen, and its machine still
acknowledges every packet. So the client keeps the time. A slow query must not be taken for a frozen
server: after some seconds of silence, a new connection shows whether the server is alive.
"""

import time
from collections.abc import Generator
from typing import Any

import psycopg
from django.conf import settings
from django.db.backends.postgresql import base, operations

from flowlab.database import unlimited

SILENCE_S = 5.0
"""After this long without an answer, the server is asked whether it is alive."""


class Operations(operations.DatabaseOperations):
    # Django's own compiler for PostgreSQL inserts many rows as arrays. To escape the results'
    # long JSON for an array takes several times as long as to compute them.
    compiler_module = "django.db.models.sql.compiler"


class DatabaseWrapper(base.DatabaseWrapper):
    ops_class = Operations

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        connection = super().get_new_connection(conn_params)
        wait = connection.wait

        def wait_with_time_out(call: Any, *args: Any, **kwargs: Any) -> Any:
            return wait(self._watch(call, connection, conn_params), *args, **kwargs)

        # Every exchange with the server passes through this method of psycopg.
        connection.wait = wait_with_time_out
        return connection

    def _watch(
        self, call: Generator[Any, Any, Any], connection: Any, parameters: dict[str, Any]
    ) -> Generator[Any, Any, Any]:
        """Pass a call's steps on. psycopg takes a step ten times a second, also in silence."""
        heard_at = alive_at = time.monotonic()
        try:
            wanted = next(call)
            while True:
                ready = yield wanted
                now = time.monotonic()
                if ready:
                    heard_at = alive_at = now
                elif now - alive_at > min(SILENCE_S, settings.DATABASE_TIMEOUT_S):
                    overdue = now - heard_at > settings.DATABASE_TIMEOUT_S and not unlimited.get()
                    if overdue or not _is_alive(parameters):
                        connection.pgconn.finish()
                        raise psycopg.OperationalError(
                            f"PostgreSQL has not answered for {time.monotonic() - heard_at:.0f} s"
                        )
                    alive_at = time.monotonic()
                wanted = call.send(ready)
        except StopIteration as end:
            return end.value


def _is_alive(parameters: dict[str, Any]) -> bool:
    try:
        psycopg.connect(**parameters).close()
    except psycopg.errors.ConnectionTimeout:
        return False
    except psycopg.OperationalError:
        # A refusal, such as "too many clients", is an answer too.
        return True
    return True
