"""Freezes what this version stores and offers: python -m tests.system.frozen

Run it for a release, and never change the files of an earlier one. The lab is the demo, and its
keys and password protect nothing.
"""

import json
import os
import subprocess
import sys
import tempfile

from flowlab import __version__, boot
from tests.support import PASSWORD, ROOT
from tests.system import interface, python_api

FOLDER = ROOT / "tests" / "frozen"


def signed_documents():
    """Those of the demo, and one of each kind that the demo has not signed."""
    from calibrations.budgets.models import Simulation
    from flowlab.accounts.models import User
    from reports import documents, services
    from reports.models import Report

    operator, supervisor = (User.objects.get(username=name) for name in ("operator", "supervisor"))
    services.draft(Report(kind="budget", subject_id=Simulation.objects.get().budget_id), operator)
    for kind in documents.by_slug():
        of_kind = Report.objects.filter(kind=kind).order_by("pk")
        if not of_kind.filter(status="signed").exists():
            services.sign(of_kind.last(), supervisor, PASSWORD, deviation="Simulated.")
    return Report.objects.filter(status="signed").order_by("pk")


def main():
    boot.open_lab(create=True)
    from reports import demo
    from reports.signing.keys import trust_roots

    demo.load(PASSWORD)
    folder = FOLDER / __version__
    folder.mkdir(parents=True)
    for report in signed_documents():
        name = f"{report.kind}-{report.number}"
        (folder / f"{name}.pdf").write_bytes(report.pdf.data)
        if report.dcc:
            (folder / f"{name}.xml").write_bytes(report.dcc.data)
    (folder / "trust-root.pem").write_bytes(b"".join(trust_roots()))
    (folder / "interface.json").write_text(json.dumps(interface.current(), indent=0) + "\n")
    names = json.dumps(python_api.current(), indent=0) + "\n"
    (FOLDER / "python" / f"{__version__}.json").write_text(names)
    subprocess.run([sys.executable, "-m", "flowlab", "backup", folder / "lab.backup"], check=True)


if __name__ == "__main__":
    for name in [
        name for name in os.environ if name.startswith(("FLOWLAB_", "DATABASE_URL", "REDIS_URL"))
    ]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as os.environ["FLOWLAB_DATA_DIR"]:
        main()
