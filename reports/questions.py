"""What a signer must answer before signing, and how the answers are kept and printed."""

from collections.abc import Mapping, Sequence

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from flowlab.history import text
from reports import documents
from reports.documents.base import Question
from reports.format import Answered, Snapshot

LONGEST_ANSWER = 2000


class Deviation(TypedDict):
    """One of the signer's answers as it is printed, under the questions that it answers."""

    questions: list[Question]
    answer: str
    """Empty in a draft."""


def answered(
    questions: Sequence[Question], answers: Mapping[str, str], deviation: str = ""
) -> list[Answered]:
    """Pair every question with its answer. `deviation` answers those that have none by key."""
    keys = [question.key for question in questions]
    if unknown := [key for key in answers if key not in keys]:
        message = _("This draft has no question “%(key)s”. Its questions are: %(keys)s.")
        listed = ", ".join(keys) or _("none")
        raise ValidationError(
            {"answers": [message % {"key": text.printable(k), "keys": listed} for k in unknown]}
        )
    given = {key: text.statement(answers.get(key, ""), "answers") or deviation for key in keys}
    if still_open := [question for question in questions if not given[question.key]]:
        raise _unanswered(still_open)
    return [
        Answered(
            key=question.key,
            heading=str(question.heading),
            lines=[str(line) for line in question.lines],
            printed=question.printed,
            answer=given[question.key],
        )
        for question in questions
    ]


def _unanswered(questions: Sequence[Question]) -> ValidationError:
    lines = " ".join(str(line) for question in questions for line in question.lines)
    for_all = _(
        "To sign, give a justification in “deviation”. It will be printed with these points: %s"
    )
    for_each = _("Answer the question “%(key)s”: %(heading)s.")
    return ValidationError(
        {
            "deviation": for_all % lines,
            "answers": [for_each % {"key": q.key, "heading": q.heading} for q in questions],
        }
    )


def printed_text(answers: Sequence[Answered], deviation: str) -> str:
    """Return all that the signer wrote for the customer, each text once."""
    texts = [each["answer"] for each in answers if each["printed"]]
    return "\n".join(dict.fromkeys(filter(None, [*texts, deviation])))


def deviations(document: Snapshot) -> list[Deviation]:
    """Return what a draft or a signed document prints. Questions with one answer share it."""
    issue, kind = document.get("issue"), documents.by_slug()[document["kind"]]
    grouped: dict[str, list[Question]] = {}
    if issue and "answers" in issue:
        # The stored questions are in English, so a certificate words them again in its language.
        asked = kind.all_questions(document) if "languages" in document.get("style", {}) else []
        worded = {question.key: question for question in asked}
        for each in issue["answers"]:
            if each["printed"]:
                stored = Question(each["key"], each["heading"], each["lines"])
                grouped.setdefault(each["answer"], []).append(worded.get(each["key"], stored))
        if issue["general_deviation"]:
            grouped.setdefault(issue["general_deviation"], [])
    else:
        # A draft has no answers yet, and Flowlab 0.1.0 took one answer for everything.
        asked = kind.all_questions(document)
        printed = [question for question in asked if question.printed]
        answer = issue.get("deviation", "") if issue else ""
        if printed or answer:
            grouped[answer] = printed
    return [Deviation(questions=asked, answer=answer) for answer, asked in grouped.items()]
