"""Makes this version's frozen backup and PDF: python -m tests.system.frozen

Run it for a release, and never change the files of an earlier one. The lab is simulated, and its
keys and password protect nothing.
"""

import os
import subprocess
import sys
import tempfile

from flowlab import __version__
from tests.support import PASSWORD, ROOT, RUN
from tests.system import small_lab

FOLDER = ROOT / "tests" / "frozen"


def main():
    small_lab.build()
    from calibrations.runs.models import Run
    from calibrations.runs.services import log_runs
    from flowlab.accounts.models import User
    from flowlab.jobs.runner import drain
    from reports import services
    from reports.models import Report
    from reports.signing.keys import trust_roots

    operator, supervisor = (User.objects.get(username=name) for name in ("operator", "supervisor"))
    log_runs([Run(installation_id=1, note="Simulated.", **RUN)], operator)
    drain()
    report = services.draft(Report(kind="verification", subject_id=1), operator)
    services.sign(report, supervisor, PASSWORD)
    folder = FOLDER / __version__
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "signed.pdf").write_bytes(report.pdf.data)
    (folder / "trust-root.pem").write_bytes(b"".join(trust_roots()))
    subprocess.run([sys.executable, "-m", "flowlab", "backup", folder / "lab.backup"], check=True)


if __name__ == "__main__":
    for name in [
        name for name in os.environ if name.startswith(("FLOWLAB_", "DATABASE_URL", "REDIS_URL"))
    ]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as os.environ["FLOWLAB_DATA_DIR"]:
        main()
