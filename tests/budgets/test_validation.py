import io
import json

import pypdf
import pytest

from flowlab.calc.examples import shipped_cases
from flowlab.cli import main
from reports.validation import suite
from tests.support import shared, words
from tests.system.server import Server


@pytest.fixture
def one_wrong(monkeypatch):
    right = next(case for case in shipped_cases() if case["method"] == "tolerance-factor")
    wrong = right | {"name": "mistaken", "expect": {"factor": [4.5, 0.001]}}
    unknown = {"suite": "x", "name": "unknown", "method": "none", "input": {}, "refuse": "always"}
    monkeypatch.setattr(suite, "shipped_cases", lambda: [right, wrong, unknown])


@pytest.mark.parametrize("name", ["iso-4185", "iso-5168", "iso-9368-1", "iso-2975-7"])
def test_the_reference_examples_are_shipped_unchanged(name):
    for case in json.loads(shared(f"examples/{name}.json").read_text()):
        assert case | {"suite": name} in shipped_cases()


@pytest.mark.slow
def test_the_command_passes_with_no_lab(tmp_path):
    done = Server(tmp_path).cli("validate", "--pdf", tmp_path / "validation.pdf")
    count = len(shipped_cases())
    assert (done.returncode, f"{count} of {count} cases pass" in done.stdout) == (0, True)
    assert (
        f"All {count} examples pass"
        in pypdf.PdfReader(tmp_path / "validation.pdf").pages[0].extract_text()
    )
    assert not (tmp_path / "data").exists()


def test_a_miss_fails_the_command(one_wrong, capsys):
    assert main(["validate"]) == 1
    printed = " ".join(capsys.readouterr().out.split())
    assert "MISS factor expected 4.5 +/- 0.001 obtained 4.43299" in printed
    assert "1 of 3 cases pass" in printed


def test_a_miss_shows_on_the_page_in_the_api_and_in_the_pdf(one_wrong, pages, api):
    assert "2 of 3 examples fail" in words(pages("auditor").get("/validation/"))
    assert api("auditor").get("/api/v1/validation/").json()["passed"] is False
    pdf = pypdf.PdfReader(io.BytesIO(api("auditor").get("/api/v1/validation/pdf/").content))
    text = " ".join(page.extract_text() for page in pdf.pages)
    for expected in ("2 of 3 examples fail", "Printed in the standard: 4.43", "4.43299"):
        assert expected in text
