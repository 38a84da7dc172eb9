"""Signs on a disk that is full, and then has a little more room at each attempt.

The disk is a small filesystem in memory, mounted here, so this needs root.
"""

import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from benchmarks.kills import check_documents
from tests.support import PASSWORD
from tests.system.forking import Forking
from tests.system.services import OwnPostgres

STEP = 16384


def sign_as_room_grows(lab, leave, documents):
    """`leave(n)` lets n more bytes be written, or any number for None. Gives the refusals."""
    operator, supervisor, signed, refusals = (
        lab.clients["operator"],
        lab.clients["supervisor"],
        {},
        0,
    )
    for _ in range(documents):
        report = operator.create("reports/", kind="verification", installation=1)["id"]
        for room in range(0, 10**7, STEP):
            leave(room)
            answer = supervisor.post(f"reports/{report}/sign/", json={"password": PASSWORD})
            leave(None)
            if answer.ok:
                break
            assert answer.status_code == 503, answer.text
            left = operator.get(f"reports/{report}/").json()
            assert (left["status"], left["number"]) == ("draft", "")
            refusals += 1
        signed[report] = answer.json()["number"]
    check_documents(lab, signed)
    return refusals


def on_a_small_disk(postgresql, documents=3):
    with ExitStack() as stack:
        folder, disk = (Path(stack.enter_context(tempfile.TemporaryDirectory())) for _ in range(2))
        size = "size=96m" if postgresql else "size=8m"
        subprocess.run(["mount", "-t", "tmpfs", "-o", size, "tmpfs", disk], check=True)
        stack.callback(subprocess.run, ["umount", "--lazy", disk])
        if postgresql:
            where = {"DATABASE_URL": stack.enter_context(OwnPostgres(disk)).url}
        else:
            where = {"FLOWLAB_DATA_DIR": str(disk / "data")}
        lab = stack.enter_context(Forking(folder, **where))
        lab.web()

        def leave(room):
            (disk / "filler").unlink(missing_ok=True)
            if room is not None:
                (disk / "filler").write_bytes(bytes(shutil.disk_usage(disk).free - room))

        refusals = sign_as_room_grows(lab, leave, documents)
    name = "PostgreSQL" if postgresql else "SQLite"
    print(f"{name}: {refusals} signings refused, then all {documents} whole and numbered in order")


if __name__ == "__main__":
    on_a_small_disk(postgresql=False)
    on_a_small_disk(postgresql=True)
