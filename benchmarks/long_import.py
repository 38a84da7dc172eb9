"""How long another user's write waits during an import: `python -m benchmarks.long_import [ROWS]`.

A real embedded server imports simulated runs, while a client posts one run every 0.3 s.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.files import simulated
from tests.support import RUN
from tests.system.server import Server


def timed_post(client):
    time.sleep(0.3)
    start = time.monotonic()
    client.create("runs/", installation=1, **RUN)
    return time.monotonic() - start


def measure(server, clients, rows):
    operator, other = clients["operator"], clients["supervisor"]
    idle = [timed_post(other) for _ in range(20)][5:]
    file = {"file": ("runs.csv", simulated(rows, "csv"))}
    answer = operator.post("imports/", data={"installation": 1}, files=file)
    assert answer.status_code == 201, answer.text
    start, busy, record = time.monotonic(), [], answer.json()
    while record["status"] == "pending":
        busy.append(timed_post(other))
        record = operator.get(f"imports/{record['id']}/").json()
    assert (record["status"], record["run_count"]) == ("done", rows), server.log
    print(f"{rows} rows were imported in {time.monotonic() - start:.0f} s.")
    computing = [timed_post(other) for _ in range(30)]
    for name, waits in (("idle", idle), ("importing", busy), ("computing", computing)):
        median, longest = statistics.median(waits), max(waits)
        print(f"{name:10} {len(waits):4} posts, median {median:.2f} s, longest {longest:.2f} s")


def main(rows):
    from flowlab import boot

    boot.setup()
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        clients = server.small_lab()
        measure(server.serve(), clients, rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 300_000)
