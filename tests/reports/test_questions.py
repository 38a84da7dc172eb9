import io
import json
from dataclasses import replace

import pypdf
import pytest

from reports import documents, questions
from reports.documents.base import Question
from reports.models import Report
from tests.support import PASSWORD, words

pytestmark = pytest.mark.usefixtures("blank_pages", "asking")

ASKED = [
    Question("missing-runs", "Missing runs", ["Only 5 of 15 planned runs were made."]),
    Question("advice", "For the laboratory", ["Repair the diverter."], printed=False),
    Question("nothing", "Nothing was found", []),
]


@pytest.fixture
def asking(monkeypatch):
    kind = replace(
        documents.by_slug()["verification"],
        questions=lambda snapshot: ASKED,
        departures=lambda snapshot: ["The scale is overdue."],
    )
    monkeypatch.setitem(documents.by_slug(), "verification", kind)


@pytest.fixture
def answer(api):
    return lambda report, **given: api("supervisor").post(
        f"{report}sign/", {"password": PASSWORD} | given
    )


def signed_document():
    pdf = pypdf.PdfReader(io.BytesIO(Report.objects.get().pdf.data))
    return json.loads(pdf.attachments["flowlab.json"][0])


def printed(document):
    return [
        ([question.key for question in each["questions"]], each["answer"])
        for each in questions.deviations(document)
    ]


def test_each_question_needs_an_answer_and_the_signed_file_keeps_them(api, draft, answer):
    report = draft()
    listed = api("auditor").get(report).json()["questions"]
    assert [each["key"] for each in listed] == ["deviations", "missing-runs", "advice"]
    assert printed(Report.objects.get().snapshot) == [(["deviations", "missing-runs"], "")]

    given = {"deviations": "Checked since.", "missing-runs": "\u200b", "advice": "Ordered."}
    [refusal] = answer(report, answers=given).json()["answers"]
    assert "missing-runs" in refusal
    assert "no question “mising”" in answer(report, answers={"mising": "x"}).json()["answers"][0]

    signed = answer(report, answers=given | {"missing-runs": "As agreed."}).json()
    assert signed["deviation"] == "Checked since.\nAs agreed."
    assert signed["answers"] == signed_document()["issue"]["answers"]
    assert signed["answers"][2] == listed[2] | {"answer": "Ordered."}
    assert printed(signed_document()) == [
        (["deviations"], "Checked since."),
        (["missing-runs"], "As agreed."),
    ]


def test_a_deviation_answers_every_open_question(api, draft, answer):
    report = draft()
    assert len(api("auditor").get(report).json()["departures"]) == 3
    assert "Only 5 of 15" in answer(report).json()["deviation"][0]
    assert answer(report, deviation="Agreed.").json()["deviation"] == "Agreed."
    assert printed(signed_document()) == [(["deviations", "missing-runs"], "Agreed.")]


def test_the_review_page_has_a_field_for_each_question(pages, draft):
    path, browser = draft().removeprefix("/api/v1"), pages("supervisor")
    assert "Repair the diverter." in words(browser.get(path))
    typed = {"deviation": "One.", "answer-missing-runs": "Two.", "answer-advice": " "}
    refused = browser.post(f"{path}sign/", typed | {"password": PASSWORD})
    assert "Nothing was saved" in words(refused)
    assert "Two." in refused.text
    browser.post(f"{path}sign/", typed | {"answer-advice": "Three.", "password": PASSWORD})
    assert [each["answer"] for each in Report.objects.get().answers] == ["One.", "Two.", "Three."]
    assert "Three." in words(pages("auditor").get(path))
