"""What earlier versions wrote must open and verify for ever, and what they offered must stay."""

import json

import pytest

from reports.verify import verify
from tests.system import interface, python_api
from tests.system.frozen import FOLDER

VERSIONS = sorted(path.parent.name for path in FOLDER.glob("*/lab.backup"))
PDFS = sorted(FOLDER.glob("*/*.pdf"))


@pytest.mark.parametrize("pdf", PDFS, ids=lambda pdf: f"{pdf.parent.name}/{pdf.name}")
def test_the_pdf_verifies(pdf):
    verdict = verify(pdf.read_bytes(), [(pdf.parent / "trust-root.pem").read_bytes()])
    assert (verdict.faults, verdict.document["software"]) == ([], pdf.parent.name)
    assert verdict.numbers > 50


def test_the_digital_certificates_verify():
    files = sorted(FOLDER.glob("*/*.xml"))
    assert files
    for xml in files:
        verdict = verify(xml.read_bytes(), [(xml.parent / "trust-root.pem").read_bytes()])
        assert (verdict.faults, f"certificate-{verdict.number}") == ([], xml.stem)


@pytest.mark.parametrize("version", VERSIONS)
def test_programs_keep_working(version):
    released = json.loads((FOLDER / version / "interface.json").read_text())
    assert interface.breaks(released, interface.current()) == []


@pytest.mark.parametrize("version", VERSIONS)
def test_python_names_keep_their_places_and_arguments(version):
    released = json.loads((FOLDER / "python" / f"{version}.json").read_text())
    assert len(released) > 900
    assert python_api.breaks(released) == []


@pytest.mark.parametrize(
    ("now", "accepted"),
    [
        ("a! b * c", True),
        ("a b d * c e", True),
        ("a! b c", True),
        ("b a! * c", False),
        ("a! * b c", False),
        ("a! b! * c", False),
        ("a! b", False),
        ("a! b * c d!", False),
    ],
)
def test_changed_arguments_are_noticed(now, accepted):
    assert python_api.accepts("a! b * c", now) is accepted


def test_a_program_written_for_the_first_release_runs():
    from flowlab.metrology.components import older_form
    from flowlab.metrology.refusal import Refusal

    from flowlab.metrology import water

    assert older_form([0.003, 0.004], [], [])["systematic_rel"] == pytest.approx(0.005)
    with pytest.raises(Refusal, match="outside 0 to 200"):
        water.water_density(293.15)
    assert python_api.breaks({"flowlab.metrology.water:nothing": ""}) != []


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
