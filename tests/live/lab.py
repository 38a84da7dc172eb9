"""Makes a demo lab in FLOWLAB_DATA_DIR that has only SIM-1, with the turbine that waits on it."""

import subprocess
import sys

from flowlab import boot
from tests.support import PASSWORD, ROOT


def build():
    boot.open_lab(create=True)
    from reports import demo
    from reports.demo import live_rig, simulated_rig

    users = demo.create_lab(PASSWORD)
    simulated_rig.build_rig(users["operator"])
    live_rig.load(users)
    print(live_rig.token())


def make_for(server):
    """Return the token of its capture station."""
    command = [sys.executable, "-m", __name__]
    done = subprocess.run(command, env=server.env, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()[-1]


if __name__ == "__main__":
    build()
