import pytest

from tests.support import PASSWORD


@pytest.fixture
def draft(api, rig):
    def make(**more):
        body = {"kind": "verification", "installation": rig.pk} | more
        answer = api("operator").post("/api/v1/reports/", body)
        assert answer.status_code == 201, answer.text
        return f"/api/v1/reports/{answer.json()['id']}/"

    return make


@pytest.fixture
def sign(api):
    return lambda report, role="supervisor": api(role).post(
        f"{report}sign/", {"password": PASSWORD}
    )


@pytest.fixture
def staff(api, users, rig, blank_pages):
    from tests.reports.staff import Staff

    return Staff(api, users, rig)


@pytest.fixture
def blank_pages(monkeypatch):
    """Signing without the slow layout, for tests of the rules around it."""
    import io

    import pypdf

    from reports import render, snapshot

    def blank(document, dcc=None, pictures=()):
        writer, output = pypdf.PdfWriter(), io.BytesIO()
        writer.add_blank_page(100, 100)
        writer.add_attachment("flowlab.json", snapshot.encode(document))
        writer.write(output)
        return output.getvalue()

    monkeypatch.setattr(render, "pdf", blank)
