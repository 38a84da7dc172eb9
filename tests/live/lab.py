"""Makes a demo lab in FLOWLAB_DATA_DIR that has only SIM-1, with the turbine that waits on it."""

import subprocess
import sys

from flowlab import boot
from tests.support import PASSWORD, ROOT
from tests.system.server import Rest


def build():
    boot.open_lab(create=True)
    from flowlab.accounts.models import ApiToken
    from flowlab.accounts.services import issue_token
    from reports import demo
    from reports.demo import live_rig, simulated_rig

    users = demo.create_lab(PASSWORD)
    simulated_rig.build_rig(users["operator"])
    live_rig.load(users)
    print(live_rig.token(), issue_token(ApiToken(name="test"), users["auditor"]))


def make_for(server):
    """Return the token of its capture station, and an auditor's REST client."""
    command = [sys.executable, "-m", __name__]
    done = subprocess.run(command, env=server.env, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    station, auditor = done.stdout.split()[-2:]
    return station, Rest(server.url, auditor)


if __name__ == "__main__":
    build()
