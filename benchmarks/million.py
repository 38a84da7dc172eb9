"""Lists, filters, the dashboard and a recall, with 10,000 runs stored and with a million.

Both labs have the same 10,000 newest runs, posted in the ordinary way. The larger has older ones
besides, copied by SQL, with their results cut short. Both are served in turn by this process, and
the best of several tries counts. With DATABASE_URL, name an empty PostgreSQL database.
"""

import argparse
import os
import re
import shutil
import tempfile
import time
from datetime import UTC, datetime, timedelta
from urllib.parse import quote

from tests.support import RUN
from tests.system import small_lab

SMALL, TRIES = 10_000, 5
NOW = datetime.now(UTC)


def post_runs():
    from calibrations.runs.models import Run
    from calibrations.runs.services import log_runs
    from flowlab.accounts.models import User
    from flowlab.history.services import void
    from flowlab.jobs.runner import drain

    user = User.objects.get(username="operator")
    times = (NOW - timedelta(minutes=SMALL - n) for n in range(SMALL))
    runs = log_runs([Run(installation_id=1, measured_at=at, **RUN) for at in times], user)
    drain()
    for run in runs[:20]:
        void(run, user, "Simulated")
    log_runs([Run(installation_id=1, **RUN) for _ in range(20)], user)


def add_older_runs(count):
    """Their ids are negative, so that they come first, as older runs do."""
    from django.db import connection

    from calibrations.runs.models import Outcome, Run
    from installations.models import Basis

    old = Basis.objects.create(digest="older", tank_id=1, rig={}, sources={"checks": []})
    if connection.vendor == "sqlite":
        earlier = "datetime('now', '-40 days', '-' || (n * 5) || ' minutes')"
    else:
        earlier = "now() - interval '40 days' - n * interval '5 minutes'"
    of_runs = dict.fromkeys(("measured_at", "created_at", "modified_at"), earlier)
    of_runs |= {"id": "-n", "basis_id": str(old.pk)}
    of_outcomes = dict.fromkeys(("id", "run_id", "current_for_id"), "-n") | {"values": "'{}'"}
    of_outcomes |= {"volume_flow_m3_s": "0.01 + n * 1e-8", "expanded_rel": "0.01 + n * 1e-8"}
    numbers = f"WITH RECURSIVE s(n) AS (SELECT {count} UNION ALL SELECT n - 1 FROM s WHERE n > 1)"
    with connection.cursor() as cursor:
        for model, own in ((Run, of_runs), (Outcome, of_outcomes)):
            columns, table = [f.column for f in model._meta.concrete_fields], model._meta.db_table
            names = ", ".join(f'"{name}"' for name in columns)
            values = ", ".join(own.get(name, f'"{name}"') for name in columns)
            source = f"FROM s CROSS JOIN {table} WHERE id = 100"
            cursor.execute(f"{numbers} INSERT INTO {table} ({names}) SELECT {values} {source}")


def main(large, only):
    tokens = small_lab.build()
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from flowlab.accounts.models import User

    client = Client(
        SERVER_NAME="127.0.0.1", headers={"Authorization": f"Token {tokens['auditor']}"}
    )
    client.force_login(User.objects.get(username="auditor"))
    post_runs()
    given = connection.settings_dict
    labs = {SMALL: given["NAME"], large: f"{given['NAME']}_large"}
    connection.close()
    if connection.vendor == "sqlite":
        shutil.copy(*labs.values())
    else:
        connection.cursor().execute('CREATE DATABASE "{1}" TEMPLATE "{0}"'.format(*labs.values()))

    def use(size):
        connection.close()
        given["NAME"] = labs[size]

    for size in labs:
        use(size)
        if size == large:
            add_older_runs(large - SMALL)
        if connection.vendor == "postgresql":
            connection.cursor().execute("VACUUM ANALYZE")

    def measure(path):
        with CaptureQueriesContext(connection) as queries:
            assert client.get(path).status_code == 200, path
        count, start = len(queries), clock()
        client.get(path)
        return clock() - start, count

    clock = time.process_time if connection.vendor == "sqlite" else time.perf_counter
    for name, path in addresses().items():
        if not re.search(only, name):
            continue
        tries = {size: [] for size in labs}
        for size in [*labs] * TRIES:
            use(size)
            tries[size].append(measure(path))
            if min(tries[size])[0] > 0.4 and size == large:
                break
        (few, few_queries), (many, many_queries) = map(min, tries.values())
        print(
            f"{name:28} {few * 1000:5.0f} ms {many * 1000:5.0f} ms {many / few:6.2f} times, "
            f"{few_queries} and {many_queries} queries"
        )


def addresses():
    hour_ago, day_ago = (quote((NOW - timedelta(hours=n)).isoformat()) for n in (1, 24))
    filters = {
        "": "",
        "rig": "installation=1",
        "computed": "status=computed",
        "pending": "status=pending",
        "failed": "status=failed",
        "void": "void=true",
        "one day": f"installation=1&measured_after={day_ago}&measured_before={hour_ago}",
        "since": f"measured_after={day_ago}",
        "modified since": f"modified_since={hour_ago}",
    }
    found = {
        "Dashboard": "/",
        "Installation": "/installations/1/",
        "Recall": "/instruments/1/recall/",
    }
    for kind, path in (("Page of runs", "/runs/"), ("API runs", "/api/v1/runs/")):
        found |= {f"{kind} {name}": f"{path}?{query}" for name, query in filters.items()}
    by_flow = "sort=-outcome__volume_flow_m3_s"
    return found | {
        "Page of runs by flow": f"/runs/?{by_flow}",
        "Page of runs by U": "/runs/?sort=outcome__expanded_rel",
        "Page of a rig's runs by flow": f"/runs/?installation=1&{by_flow}",
        "Page of a rig's runs by U": "/runs/?installation=1&sort=outcome__expanded_rel",
        "Page of computed runs by flow": f"/runs/?status=computed&{by_flow}",
        "Page of void runs by flow": f"/runs/?void=true&{by_flow}",
        "Page of a day's runs by flow": f"/runs/?{filters['one day']}&{by_flow}",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1_000_000)
    parser.add_argument("--only", default="", help="a regular expression for the rows' names")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as os.environ["FLOWLAB_DATA_DIR"]:
        main(args.runs, args.only)
