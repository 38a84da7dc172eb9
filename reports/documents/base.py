"""What describes a kind of document."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from flowlab.history.models import Record
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column
from installations.models import Installation
from reports.format import Snapshot

DEPARTURES = "deviations"
"""The key of the question that a kind's `departures` make."""


@dataclass(frozen=True)
class Question:
    """Something in a draft that its signer must read and answer before signing."""

    key: str
    """Names it in the API, such as `missing-runs`. It never changes once it is released."""
    heading: str
    lines: Sequence[str]
    """What was found, in whole sentences. A question without lines is not asked."""
    printed: bool = True
    """Whether the question and its answer are printed for the customer, on the first page."""


@dataclass(frozen=True, kw_only=True)
class Contents:
    """What the records now say. It holds no clock time, so it changes only when they do."""

    subject_name: str
    installation: Installation | None
    facts: Mapping[str, object]
    """Names, dates and descriptions. A computed number belongs in a calculation."""
    calculations: dict[str, tuple[str, JsonObject]]
    """A method and its input under each name. `flowlab verify` computes them all again."""
    measurements: Sequence[Record]
    """The readings, which signing locks. An amendment cannot be given up once one is added."""
    also_locked: Sequence[Record] = ()
    """What else shapes the result. Whoever had a hand in a locked record may not sign."""


@dataclass(frozen=True, kw_only=True)
class DocumentKind:
    slug: str
    title: Any
    prefix: str
    """The start of its numbers, such as VR in VR-2026-0001."""
    ending: Any
    template: str
    subject_key: str
    """The key under which the API takes the subject's id."""
    subject_model: Any
    options: tuple[Column, ...] = ()
    complete_options: Callable[[Any, JsonObject, Any], JsonObject] = lambda _, given, _amends: given
    """Adds what was not chosen, given the subject, the options and any document that is amended."""
    contents: Callable[[Any, JsonObject], Contents]
    """Reads the records, given the subject and the options. It may raise a `ValidationError`."""
    context: Callable[[Snapshot], dict[str, Any]]
    """The template's context, from the snapshot and never from the database."""
    short: tuple[str, Callable[[Snapshot], dict[str, Any]]] | None = None
    """The template and the context of its short layout, if it has one."""
    conclusion: Callable[[Snapshot], str] = lambda snapshot: ""
    questions: Callable[[Snapshot], Sequence[Question]] = lambda snapshot: []
    """What the signer must answer, from the snapshot and never from the database."""
    departures: Callable[[Snapshot], list[str]] = lambda snapshot: []
    """A short way to ask one printed question, whose lines say what is not as it should be."""
    dcc: Callable[[Snapshot], bytes | None] | None = None
    """The signed document as a Digital Calibration Certificate, or None if it can have none."""
    applies_to: Callable[[Any], bool] = lambda subject: True
    """Whether a subject's page offers this kind of document."""
    one_valid: bool = False
    """Whether a subject has one valid document at most, so that a second must amend it."""

    def all_questions(self, snapshot: Snapshot) -> list[Question]:
        departures = Question(DEPARTURES, "Deviations from the method", self.departures(snapshot))
        return [question for question in (departures, *self.questions(snapshot)) if question.lines]
