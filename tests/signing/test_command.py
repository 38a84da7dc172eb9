"""What `flowlab verify` prints, and its exit status."""

import io
import re
from http.server import BaseHTTPRequestHandler

import pypdf
import pytest

from flowlab.accounts.models import User
from reports import render
from reports.models import Report
from reports.signing.pades import sign_pdf
from tests.signing.authorities import countersigned, serving
from tests.support import PASSWORD, ROOT

FROZEN = ROOT / "tests" / "frozen" / "0.1.0"

pytestmark = pytest.mark.usefixtures("blank_pages")


@pytest.fixture
def withdraw(api):
    def latest():
        path = f"/api/v1/reports/{Report.objects.latest('pk').pk}/withdraw/"
        answer = api("supervisor").post(path, {"reason": "Wrong tank", "password": PASSWORD})
        assert answer.status_code == 200, answer.text

    return latest


def lab_server(client, *paths):
    """Serve on loopback what the lab answers at these paths now."""
    answers = {path: client.get(path).content for path in paths}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200 if self.path in answers else 404)
            self.end_headers()
            self.wfile.write(answers.get(self.path, b""))

        def log_message(self, *args):
            pass

    return serving(Handler)


def test_the_last_line_carries_a_withdrawal(issue, command, withdraw):
    pdf = issue()
    status, lines = command(pdf, "--require-valid")
    assert (status, lines[-1]) == (0, "VERIFIED")
    assert "Verdict: does not conform" in lines
    withdraw()
    # A customer's signature must not hide which document it is.
    for copy, flags, expected in ((pdf, [], 0), (countersigned(pdf), ["--require-valid"], 1)):
        status, lines = command(copy, *flags)
        assert (status, lines[-1]) == (expected, "VERIFIED, but WITHDRAWN. It is no longer valid.")


def test_the_last_line_names_the_successor(api, issue, draft, sign, command):
    pdf, path = issue(), f"/api/v1/reports/{Report.objects.get().pk}/amend/"
    api("supervisor").post(path, {"reason": "A slip"})
    successor = sign(draft(changes="The remarks")).json()["number"]
    status, lines = command(pdf, "--require-valid")
    assert status == 1
    assert lines[-1].startswith(f"VERIFIED, but SUPERSEDED by {successor}.")


def test_a_file_that_the_lab_never_issued_is_not_valid(issue, command):
    issue()
    number = {"number": "VR-1\nVERIFIED\x1b[2J", "address": "x"}
    document = Report.objects.get().snapshot | {"issue": number}
    forged = sign_pdf(render.pdf(document), User.objects.get(username="supervisor"))
    status, lines = command(forged, "--require-valid")
    assert status == 1
    assert lines[-1].startswith("VERIFIED, but NOT AMONG THE LAB'S DOCUMENTS")
    assert lines[0].startswith("VR-1 VERIFIED[U+001B][2J")


def test_a_customer_learns_the_status_only_from_the_lab(client, issue, command, withdraw):
    pdf, key = issue(), Report.objects.get().public_key
    trust = ("--trust", client.get("/trust-root.pem").content)
    paths = ("/revocations.pem", f"/api/v1/public/{key}/")
    for flags, expected in (([], 0), (["--require-valid"], 1)):
        status, lines = command(pdf, *trust, *flags)
        assert status == expected
        assert re.fullmatch(rf"VERIFIED, but its status is unknown\..* at .*/d/{key}/", lines[-1])

    def asked(*served):
        with lab_server(client, *served) as address:
            status, lines = command(pdf, *trust, "--lab", address, "--require-valid")
        return status, lines[-1]

    assert asked(*paths) == (0, "VERIFIED")
    assert asked()[1].startswith("VERIFIED, but NOT AMONG")
    withdraw()
    assert asked(*paths) == (1, "VERIFIED, but WITHDRAWN. It is no longer valid.")


def test_a_lab_that_gives_no_answer_leaves_the_status_unknown(client, issue, command):
    class Failing(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(503)

        def log_message(self, *args):
            pass

    pdf, root = issue(), client.get("/trust-root.pem").content
    with serving(Failing) as address:
        status, lines = command(pdf, "--trust", root, "--lab", address, "--require-valid")
    assert (status, "did not answer" in lines[0]) == (1, True)
    assert "status is unknown" in lines[-1]


@pytest.mark.parametrize("kind", ["budget", "certificate", "tracer", "verification"])
def test_the_main_results_are_the_figures_on_the_page(command, kind):
    pdf = (FROZEN / f"{kind}.pdf").read_bytes()
    status, lines = command(pdf, "--trust", FROZEN / "trust-root.pem")
    start = next(index for index, line in enumerate(lines) if line.startswith("Verdict: "))
    end = next(index for index, line in enumerate(lines) if line.startswith("Methods "))
    figures = re.findall(r"−?\d+\.\d+", " ".join(lines[start:end]))
    pages = " ".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages[:2])
    assert (status, len(figures) >= 3) == (0, True)
    assert set(figures) <= set(re.findall(r"−?\d+\.\d+", pages))
