import base64
import io

import pypdf
import pytest
from django.http import HttpResponse
from PIL import Image

from reports import render
from reports.models import Report
from tests.meters.conftest import WHY, blank_pages, work  # noqa: F401
from tests.support import words

SETTINGS = "/api/v1/lab/certificate-settings/"


@pytest.fixture
def settle(api):
    """Changes the lab's certificate settings."""

    def patch(status=200, **changes):
        answer = api("admin").patch(SETTINGS, WHY | changes)
        assert answer.status_code == status, answer.text
        return answer.json()

    return patch


def picture():
    written = io.BytesIO()
    Image.new("RGB", (30, 30), "blue").save(written, "PNG")
    return written.getvalue()


def mark_file():
    return {"name": "mark.png", "base64": base64.b64encode(picture()).decode()}


def latest():
    return Report.objects.latest("pk")


def shown(report=None):
    """The text of a document's review page."""
    return words(HttpResponse(render.body((report or latest()).snapshot)))


def pages_of(pdf):
    return [
        " ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(pdf)).pages
    ]
