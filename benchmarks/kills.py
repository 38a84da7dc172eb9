"""Kills web servers, workers and backups at seeded moments while clients post, import and sign.

Redis is also flushed, stopped and frozen, and PostgreSQL crashed and frozen: both are started here
for the purpose. At the end everything is counted. Any loss ends the run with an error.
"""

import argparse
import itertools
import math
import random
import sqlite3
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import psutil
import psycopg
import requests

from flowlab.backup import archive
from tests.support import PASSWORD, RUN
from tests.system.forking import Forking
from tests.system.server import wait_for
from tests.system.services import OwnPostgres, OwnRedis

# ISO 9368-1, A.3: 5386.81 kg; water at 20 °C: 998.2067 kg/m3, buoyancy 1.0010622.
VOLUME_M3 = 5386.81 * 1.0010622 / 998.2067
SCENES = {
    "deployed": {
        "web": 250,
        "worker": 250,
        "backup": 50,
        "Redis flushed": 20,
        "Redis down": 20,
        "Redis frozen": 20,
        "PostgreSQL crashed": 20,
        "PostgreSQL frozen": 20,
    },
    "embedded": {"web": 200, "backup": 50},
    "signing": {"web": 100},
}
BATCH = 3
IMPORT_ROWS = 60
"""The forked servers store an import 20 rows at a time, so a kill can fall between two parts."""


class Clients:
    """They do what a rig's program should: repeat a request, with its key, until it is answered."""

    def __init__(self, lab):
        self.lab, self.stop = lab, threading.Event()
        self.runs, self.signed, self.seen = {}, {}, Counter()
        self.imported = {}

    def insist(self, role, path, body, key=""):
        def attempt():
            try:
                answer = self.lab.clients[role].post(
                    path, json=body, headers={"Idempotency-Key": key}
                )
            except requests.RequestException:
                answer = None
            if answer is None or answer.status_code == 503:
                self.seen["requests repeated"] += 1
                return None
            self.seen["answers lost after the commit"] += "Idempotent-Replay" in answer.headers
            return [answer]

        # On a busy computer, a signing may be killed many times over before one gets through.
        return wait_for(attempt, 3600, pause=0.2)[0]

    def post(self, name, size):
        for count in itertools.count():
            key, time_s = f"{name}-{count}", 40 + count % 50
            runs = [
                RUN | {"installation": 1, "time_s": time_s, "note": f"{key}-{i}"}
                for i in range(size)
            ]
            path, body = ("runs/bulk/", {"runs": runs}) if size > 1 else ("runs/", runs[0])
            answer = self.insist("operator", path, body, key)
            assert answer.status_code == 201, answer.text
            ids = answer.json().get("ids") or [answer.json()["id"]]
            self.runs |= {pk: (run["note"], time_s) for pk, run in zip(ids, runs, strict=True)}
            if self.stop.wait(0.1 * size):
                return

    def import_files(self):
        for count in itertools.count():
            times = {f"file-{count}-{row}": 40 + row + count / 1000 for row in range(IMPORT_ROWS)}
            lines = [f"3235,8620,{time_s:.4f},20,{note}" for note, time_s in times.items()]
            text = "\n".join(["Tare (kg),Gross (kg),Time (s),Temperature (°C),Note", *lines])
            body = {"installation": 1, "text": text}
            answer = self.insist("operator", "imports/", body, f"file-{count}")
            assert answer.status_code == 201, answer.text
            self.imported |= times
            self.seen["files imported"] += 1
            if self.stop.wait(4):
                return

    def draft(self, key):
        body = {"kind": "verification", "installation": 1}
        return self.insist("operator", "reports/", body, key).json()["id"]

    def sign_batches(self):
        for count in itertools.count():
            ids = [self.draft(f"batch-{count}-{place}") for place in range(BATCH)]
            answer = self.insist("supervisor", "reports/sign/", {"ids": ids, "password": PASSWORD})
            # A batch whose answer was lost is refused the second time, and goes on all the same.
            assert answer.status_code in (202, 409), answer.text
            self.signed |= dict.fromkeys(ids)
            self.seen["batches signed"] += 1
            wait_for(lambda last=ids[-1]: self.is_signed(last), 3600, pause=1)
            if self.stop.wait(2):
                return

    def is_signed(self, report):
        with suppress(requests.RequestException):
            answer = self.lab.clients["auditor"].get(f"reports/{report}/")
            return answer.ok and answer.json()["status"] == "signed"

    def sign(self):
        for count in itertools.count():
            report = self.draft(f"draft-{count}")
            answer = self.insist("supervisor", f"reports/{report}/sign/", {"password": PASSWORD})
            assert answer.ok or "it is signed" in answer.text, answer.text
            self.seen["answers lost after the commit"] += not answer.ok
            self.signed[report] = answer.json().get("number")
            if self.stop.wait(0.5):
                return


def query(lab, statement):
    url, file = lab.env.get("DATABASE_URL"), Path(lab.env["FLOWLAB_DATA_DIR"], "lab.sqlite3")
    database = psycopg.connect(url) if url else sqlite3.connect(file)
    with closing(database):
        return database.execute(statement).fetchall()


def check_documents(lab, signed):
    """Each is whole and verifies, the numbers have no gap, and no stray PDF or lock is left."""
    rows = query(lab, "SELECT id, number, sequence, status FROM reports_report ORDER BY sequence")
    assert [row[2:] for row in rows] == [(n + 1, "signed") for n in range(len(signed))]
    assert all(signed[pk] in (None, number) for pk, number, *_ in rows)
    assert query(lab, "SELECT COUNT(*) FROM files_storedfile WHERE name LIKE '%.pdf'") == [
        (len(rows),)
    ]
    audit = lab.cli("audit")
    assert audit.returncode == 0, audit.stdout + audit.stderr


def retry_jobs_that_gave_up(lab):
    """A job that lost its worker ten times fails, and waits for a person. Return how many did."""
    unfinished = "SELECT 1 FROM jobs_job WHERE status IN ('pending', 'running')"
    wait_for(lambda: not query(lab, unfinished), 900, pause=1)
    failed = query(lab, "SELECT id, error FROM jobs_job WHERE status = 'failed'")
    for job, error in failed:
        assert error.startswith("The worker stopped"), error
        assert lab.clients["operator"].post(f"jobs/{job}/retry/").ok
    return len(failed)


def check_runs(lab, acknowledged, imported):
    """Each is stored once, has one result, and that is the right one. There are no others."""
    wait_for(lambda: not query(lab, "SELECT 1 FROM jobs_job WHERE status <> 'done'"), 900, pause=1)
    rows = query(
        lab,
        "SELECT r.id, note, volume_flow_m3_s FROM runs_run r "
        "LEFT JOIN runs_outcome ON run_id = r.id",
    )
    posted = sorted(row[:2] for row in rows if row[1] not in imported)
    assert posted == sorted((pk, note) for pk, (note, _) in acknowledged.items())
    assert sorted(note for _, note, _ in rows if note in imported) == sorted(imported)
    times = dict(acknowledged.values()) | imported
    assert all(abs(flow * times[note] / VOLUME_M3 - 1) < 1e-6 for _, note, flow in rows)


def check_no_half_import(lab):
    """At any moment, the runs that people can see are those of the finished imports."""
    [(visible, finished)] = query(
        lab,
        "SELECT (SELECT COUNT(*) FROM runs_run WHERE original_id IS NOT NULL "
        "AND id NOT IN (SELECT id FROM runs_unfinishedrun)), "
        "(SELECT COUNT(*) FROM imports_runimport WHERE status = 'done')",
    )
    assert visible == finished * IMPORT_ROWS


def kill_a_backup(lab, after_s):
    lab.fork("backup", "backup", str(lab.folder / "lab.backup"))
    process, _ = lab.pids.pop("backup")
    time.sleep(after_s)
    with suppress(psutil.NoSuchProcess):
        process.kill()
    wait_for(lambda: not process.is_running(), pause=0.01)
    if (lab.folder / "lab.backup").exists():
        archive.read(lab.folder / "lab.backup", lab.folder / "unpacked", "")


def check_backups(lab):
    """Every file that has a backup's name is whole, and the next backup clears what kills left."""
    done = lab.cli("backup", lab.folder / "lab.backup")
    assert done.returncode == 0, done.stderr
    wait_for(lambda: not list(lab.folder.rglob("*unfinished*")))
    for file in lab.folder.rglob("*.backup"):
        # The rotation may delete one meanwhile.
        with suppress(FileNotFoundError):
            archive.read(file, lab.folder / "unpacked", "")


def run(folder, faults, seed=4185, posting=True, **environment):
    """`faults` gives how often each strikes. With only `web` and `backup`, the lab is embedded."""
    seeded, embedded = random.Random(seed), set(faults) <= {"web", "backup"}
    plan = [fault for fault, times in faults.items() for _ in range(times)]
    seeded.shuffle(plan)
    with ExitStack() as stack:
        if not embedded:
            postgres, redis = stack.enter_context(OwnPostgres()), stack.enter_context(OwnRedis())
            environment |= {"DATABASE_URL": postgres.url, "REDIS_URL": redis.url}
        lab = stack.enter_context(Forking(folder, **environment))
        lab.web()
        workers = [] if embedded else ["worker 1", "worker 2"]
        for name in workers:
            lab.fork(name, "worker")
        clients = Clients(lab)
        pool = stack.enter_context(ThreadPoolExecutor(6))
        stack.callback(clients.stop.set)
        posters = [("a", 1), ("b", 1), ("bulk", 25)] if posting else []
        busy = [pool.submit(clients.post, *each) for each in posters]
        busy += [pool.submit(clients.sign), pool.submit(clients.sign_batches)]
        if posting:
            busy.append(pool.submit(clients.import_files))
        for fault in plan:
            time.sleep(seeded.uniform(0.1, 1.5))
            if fault in ("web", "worker"):
                name = seeded.choice(workers) if fault == "worker" else "web"
                assert lab.kill_and_restart(name), f"{name} had died by itself:\n{lab.log[-3000:]}"
            elif fault == "backup":
                kill_a_backup(lab, seeded.uniform(0, 2))
            elif fault == "Redis frozen":
                with redis.frozen():
                    time.sleep(seeded.uniform(1, 8))
                    assert requests.get(f"{lab.url}/healthz", timeout=30).ok
            elif fault == "PostgreSQL frozen":
                with postgres.frozen():
                    time.sleep(seeded.uniform(1, 20))
            elif fault == "Redis flushed":
                redis.client.flushall()
            else:
                service = redis if fault == "Redis down" else postgres
                service.crash()
                time.sleep(seeded.uniform(0.5, 2.5))
                service.start()
            check_no_half_import(lab)
            for each in busy:
                if each.done():
                    each.result()
        clients.stop.set()
        for each in busy:
            each.result()
        clients.seen["jobs that gave up, and were tried again"] = retry_jobs_that_gave_up(lab)
        check_runs(lab, clients.runs, clients.imported)
        assert not query(lab, "SELECT error FROM batches_batchitem WHERE status <> 'signed'")
        check_backups(lab)
        check_documents(lab, clients.signed)
        assert all(process.is_running() for process, _ in lab.pids.values())
        [(again,)] = query(lab, "SELECT COUNT(*) FROM jobs_job WHERE attempts > 1")
    counts = {"runs acknowledged": len(clients.runs), "documents signed": len(clients.signed)}
    return counts | dict(clients.seen) | {"jobs taken back": again}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=4185)
    parser.add_argument("--only", choices=list(SCENES))
    parser.add_argument("--share", type=float, default=1, help="of the 1,000 faults, such as 0.1")
    args = parser.parse_args()
    for scene in [args.only] if args.only else SCENES:
        faults = {fault: math.ceil(times * args.share) for fault, times in SCENES[scene].items()}
        print(f"{scene}: {faults}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            counts = run(Path(folder), faults, args.seed, posting=scene != "signing")
        for name, count in counts.items():
            print(f"{count:7} {name}")
        print("      0 runs lost, doubled or wrong; documents half signed; numbers skipped")
        print("      0 imports seen in part; backups damaged or left unfinished", flush=True)


if __name__ == "__main__":
    main()
