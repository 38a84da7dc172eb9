"""Posting runs to a real embedded server, one by one and in bulk, each beside its floor.

With DATABASE_URL, name an empty PostgreSQL database.
"""

import os
import random
import statistics
import sys
import tempfile
import time
import uuid
from pathlib import Path

import psutil

from tests.support import PASSWORD, RUN
from tests.system.server import Server

ROUNDS, POSTS, BULK = 5, 300, 10_000
ROW = RUN | {"installation_id": 1, "tank_id": 1, "basis_id": 1}
SEEDED = random.Random(4185)


def reading():
    return RUN | {"installation": 1, "gross_kg": SEEDED.uniform(8300, 11000)}


def wait_until_computed(client, run_id, pause=0.005):
    while (status := client.get(f"runs/{run_id}/").json()["status"]) == "pending":
        time.sleep(pause)
    assert status == "computed"


def timed(process, work):
    """Seconds on the clock, and of the server's CPU."""
    wall, cpu = time.perf_counter(), sum(process.cpu_times()[:2])
    work()
    return time.perf_counter() - wall, sum(process.cpu_times()[:2]) - cpu


def one_by_one(client, process):
    def bare():
        for _ in range(POSTS):
            client.create("bare-insert/", **ROW)

    def real(key=False):
        for _ in range(POSTS):
            headers = {"Idempotency-Key": uuid.uuid4().hex} if key else {}
            run = client.post("runs/", json=reading(), headers=headers).json()
        wait_until_computed(client, run["id"])

    ways = {"bare insert": bare, "post, computed": real, "with a key": lambda: real(key=True)}
    rounds = [{name: timed(process, way) for name, way in ways.items()} for _ in range(ROUNDS)]
    for name in ways:
        rate = statistics.median(POSTS / each[name][0] for each in rounds)
        wall, cpu = (
            statistics.median(each["bare insert"][i] / each[name][i] for each in rounds)
            for i in (0, 1)
        )
        print(
            f"{name:>15}: {rate:4.0f} a second, {wall:.2f} of the floor's rate ({cpu:.2f} by CPU)"
        )


def idle_latency(client):
    waits = []
    for _ in range(20):
        time.sleep(SEEDED.uniform(0.15, 0.25))
        start = time.perf_counter()
        wait_until_computed(client, client.create("runs/", **reading())["id"])
        waits.append(time.perf_counter() - start)
    print(f"Post to result: median {statistics.median(waits):.3f} s, slowest {max(waits):.3f} s")


def bulk(client):
    ratios = []
    for _ in range(3):
        floor = client.create("bare-bulk/", row=ROW, n=BULK)["seconds"]
        runs, start = [reading() for _ in range(BULK)], time.perf_counter()
        ids = client.create("runs/bulk/", runs=runs)["ids"]
        wait_until_computed(client, ids[-1], pause=0.05)
        took = time.perf_counter() - start
        ratios.append((took / floor, took, floor))
    ratio, took, floor = sorted(ratios)[1]
    print(f"{BULK} in bulk, computed: {took:.1f} s, {ratio:.1f} times bulk_create ({floor:.2f} s)")


def main():
    command = [sys.executable, "-m", "benchmarks.floors"]
    database = {"DATABASE_URL": os.environ.get("DATABASE_URL", "")}
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder), command, **database) as server,
    ):
        clients = server.small_lab()
        process, client = psutil.Process(server.serve().processes[0].pid), clients["operator"]
        wait_until_computed(client, client.create("runs/", **reading())["id"])
        report = client.create("reports/", kind="verification", installation=1)["id"]
        signed = clients["supervisor"].post(f"reports/{report}/sign/", json={"password": PASSWORD})
        assert signed.ok, signed.text
        idle_latency(client)
        one_by_one(client, process)
        bulk(client)
        status = Path(f"/proc/{process.pid}/status").read_text()
        peak = int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 10**6
        print(f"The server's peak memory, after a signing and all this: {peak:.0f} MB")


if __name__ == "__main__":
    main()
