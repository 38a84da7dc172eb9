"""The lab that release 0.1.0 backed up, restored and served by today's Flowlab."""

import pytest

from tests.system.server import wait_for
from tests.today.support import FROZEN

pytestmark = pytest.mark.slow


def test_the_old_certificate_is_listed_and_stays_as_it_was_signed(server):
    assert server.cli("restore", FROZEN / "lab.backup").returncode == 0
    client = server.serve().client("auditor")
    wait_for(lambda: client.get("methods-changes/").json()["complete"], 300, pause=0.5)
    [row] = client.get("methods-changes/", params={"kind": "certificate"}).json()["results"]
    assert (row["number"], row["customer_name"]) == ("CC-2026-0001", "Simulated waterworks")
    assert {"value", "uncertainty"} <= {change["aspect"] for change in row["comparison"]["changes"]}
    pdf = client.get(f"reports/{row['report']}/pdf/").content
    assert pdf == (FROZEN / "certificate.pdf").read_bytes()

    audit = server.cli("audit")
    assert (audit.returncode, audit.stdout.splitlines()[-1]) == (0, "INTACT"), audit.stdout
    assert f"CC-2026-0001: {row['subject']}, for Simulated waterworks" in audit.stdout
    assert "U_CM: stated 0.123 %, today" in audit.stdout
