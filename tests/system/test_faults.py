"""Short versions of the benchmarks' faults, and people who act at the same moment."""

import shutil
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from benchmarks import full_disk, kills
from tests.support import PASSWORD, RUN, need
from tests.system.forking import Forking
from tests.system.server import Rest, free_port
from tests.system.services import postgres_programs

pytestmark = pytest.mark.slow

PEOPLE = 8


def test_nothing_is_lost_in_any_kind_of_fault(tmp_path):
    need(postgres_programs() and shutil.which("redis-server"), "PostgreSQL and Redis")
    faults = {"web": 2, "worker": 2, "Redis flushed": 1, "Redis down": 1, "PostgreSQL crashed": 1}
    faults |= {"backup": 1, "Redis frozen": 1}
    counts = kills.run(tmp_path, faults, FLOWLAB_TEST_PATIENCE="4")
    assert counts["runs acknowledged"]
    assert counts["requests repeated"]


def test_a_disk_that_fills_while_signing_leaves_a_draft(tmp_path, monkeypatch):
    need(hasattr(psutil.Process, "rlimit"), "Linux")
    monkeypatch.setattr(full_disk, "STEP", 32768)
    with Forking(tmp_path) as lab:
        lab.web()

        def leave(room):
            log, unlimited = tmp_path / "data" / "lab.sqlite3-wal", psutil.RLIM_INFINITY
            limit = unlimited if room is None else log.stat().st_size + room
            lab.pids["web"][0].rlimit(psutil.RLIMIT_FSIZE, (limit, unlimited))

        assert full_disk.sign_as_room_grows(lab, leave, documents=1) > 1


@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
def test_people_at_the_same_moment_on_two_servers(tmp_path, request, database):
    url = request.getfixturevalue("postgres_url") if database == "PostgreSQL" else ""
    with Forking(tmp_path, DATABASE_URL=url) as lab:
        ports = [lab.port, free_port()]
        lab.web()
        lab.web("second", ports[1])

        def together(role, act):
            start, token = threading.Barrier(PEOPLE), lab.clients[role].headers["Authorization"]

            def one(person):
                client = Rest(f"http://127.0.0.1:{ports[person % 2]}", token.split()[1])
                start.wait()
                return act(client, person)

            with ThreadPoolExecutor(PEOPLE) as pool:
                answers = list(pool.map(one, range(PEOPLE)))
            return Counter(a.status_code for a in answers), [a.json() for a in answers if a.ok]

        body, key = RUN | {"installation": 1}, {"Idempotency-Key": "one"}
        statuses, runs = together("operator", lambda c, _: c.post("runs/", json=body, headers=key))
        assert (statuses, runs) == ({201: PEOPLE}, [runs[0]] * PEOPLE)
        assert kills.query(lab, "SELECT COUNT(*) FROM runs_run") == [(1,)]

        path, change = f"runs/{runs[0]['id']}/", {"reason": "A slip", "version": 1}
        statuses, [won] = together(
            "operator", lambda c, n: c.patch(path, json=change | {"time_s": 41 + n})
        )
        assert statuses == {200: 1, 409: PEOPLE - 1}
        operator = lab.clients["operator"]
        assert operator.computed(won["id"])["result"]["volume_flow_m3_s"] == pytest.approx(
            kills.VOLUME_M3 / won["time_s"], rel=1e-6
        )
        assert len(operator.get(f"{path}history/").json()) == 2

        def sign(client, report, password=PASSWORD):
            return client.post(f"reports/{report}/sign/", json={"password": password})

        subject = {"kind": "verification", "installation": 1}
        _, drafts = together("operator", lambda c, _: c.post("reports/", json=subject))
        first, others = operator.create("reports/", **subject)["id"], [d["id"] for d in drafts]
        statuses, once = together("supervisor", lambda c, _: sign(c, first))
        assert statuses == {200: 1, 409: PEOPLE - 1}
        statuses, each = together("supervisor", lambda c, n: sign(c, others[n]))
        assert statuses == {200: PEOPLE}
        kills.check_documents(lab, {report["id"]: report["number"] for report in once + each})

        statuses, _ = together("supervisor", lambda c, n: sign(c, first, f"guess {n}"))
        assert statuses == {400: 5, 429: PEOPLE - 5}
