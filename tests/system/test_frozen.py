"""What earlier versions wrote must open and verify for ever."""

import pytest

from reports.verify import verify
from tests.system.frozen import FOLDER

VERSIONS = sorted(folder.name for folder in FOLDER.iterdir())


@pytest.mark.parametrize("version", VERSIONS)
def test_the_pdf_verifies(version):
    pdf, root = (
        (FOLDER / version / name).read_bytes() for name in ("signed.pdf", "trust-root.pem")
    )
    verdict = verify(pdf, [root])
    assert (verdict.faults, verdict.document["software"]) == ([], version)
    assert verdict.numbers > 100


@pytest.mark.slow
@pytest.mark.parametrize("database", ["SQLite", "PostgreSQL"])
@pytest.mark.parametrize("version", VERSIONS)
def test_the_backup_restores_intact(server, request, version, database):
    if database == "PostgreSQL":
        server.env["DATABASE_URL"] = request.getfixturevalue("postgres_url")
        # As in Compose. The keys move to it before the lab is upgraded.
        server.env["FLOWLAB_KEY_SECRET"] = "another"
    restored = server.cli("restore", FOLDER / version / "lab.backup")
    assert restored.returncode == 0, restored.stderr
    audit = server.cli("audit", "--trust", FOLDER / version / "trust-root.pem")
    assert audit.returncode == 0, audit.stdout + audit.stderr
    assert "Compared: 1 signed" in audit.stdout
