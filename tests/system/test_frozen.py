"""What earlier versions wrote must open and verify for ever, and what they offered must stay."""

import json

import pytest

from reports.verify import verify
from tests.system import interface
from tests.system.frozen import FOLDER

VERSIONS = sorted(folder.name for folder in FOLDER.iterdir())
PDFS = sorted(FOLDER.glob("*/*.pdf"))


@pytest.mark.parametrize("pdf", PDFS, ids=lambda pdf: f"{pdf.parent.name}/{pdf.name}")
def test_the_pdf_verifies(pdf):
    verdict = verify(pdf.read_bytes(), [(pdf.parent / "trust-root.pem").read_bytes()])
    assert (verdict.faults, verdict.document["software"]) == ([], pdf.parent.name)
    assert verdict.numbers > 50


@pytest.mark.parametrize("version", VERSIONS)
def test_programs_keep_working(version):
    released = json.loads((FOLDER / version / "interface.json").read_text())
    assert interface.breaks(released, interface.current()) == []


def test_a_break_is_noticed_and_an_addition_is_none():
    released = {"one": "a! b c", "two": ""}
    assert interface.breaks(released, {"one": "a b c d", "two": "", "three": "e!"}) == []
    assert interface.breaks(released, {"one": "a! b! d!"}) == [
        "one has lost c",
        "one now requires b",
        "one now requires d",
        "two is gone",
    ]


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
    assert f"Compared: {len(list((FOLDER / version).glob('*.pdf')))} signed" in audit.stdout
