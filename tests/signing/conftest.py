import base64
import shutil

import pytest

from flowlab import boot, cli
from reports.models import Report
from tests.reports.conftest import blank_pages, draft, sign  # noqa: F401
from tests.signing.authorities import STAMPER, openssl_stamper
from tests.support import need


@pytest.fixture
def bring(api):
    def post(data, passphrase="open sesame", **more):
        file = {"name": "lab.p12", "base64": base64.b64encode(data).decode()}
        return api("admin").post(
            "/api/v1/lab/certificates/", {"file": file, "passphrase": passphrase} | more
        )

    return post


@pytest.fixture
def issue(draft, sign):  # noqa: F811
    def pdf():
        answer = sign(draft())
        assert answer.status_code == 200, answer.text
        return Report.objects.get(pk=answer.json()["id"]).pdf.data

    return pdf


@pytest.fixture
def stamper(tmp_path, monkeypatch):
    need(shutil.which("openssl"), "OpenSSL")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return openssl_stamper(tmp_path, STAMPER)


@pytest.fixture
def command(tmp_path, capsys, monkeypatch):
    """Run `flowlab verify` in the test's lab. Arguments that are bytes are saved as files."""
    monkeypatch.setattr(boot, "open_lab", lambda: None)
    monkeypatch.setattr(boot, "setup", lambda: None)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def verify(*arguments):
        words = []
        for index, argument in enumerate(arguments):
            if isinstance(argument, bytes):
                (tmp_path / f"file-{index}").write_bytes(argument)
                argument = tmp_path / f"file-{index}"
            words.append(str(argument))
        status = cli.main(["verify", *words])
        printed = capsys.readouterr()
        return status, (printed.out + printed.err).splitlines()

    return verify
