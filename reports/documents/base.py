"""What describes a kind of document."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from flowlab.history.models import Record
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column
from installations.models import Installation


@dataclass(frozen=True, kw_only=True)
class Contents:
    """What the records now say. It holds no clock time, so it changes only when they do."""

    subject_name: str
    installation: Installation | None
    facts: JsonObject
    """Names, dates and descriptions. A computed number belongs in a calculation."""
    calculations: dict[str, tuple[str, JsonObject]]
    """A method and its input under each name. `flowlab verify` computes them all again."""
    measurements: Sequence[Record]
    """Locked by signing. Whoever entered or corrected one may not sign."""
    also_locked: Sequence[Record] = ()


@dataclass(frozen=True, kw_only=True)
class DocumentKind:
    slug: str
    title: Any
    prefix: str
    """Of its numbers, as in VR-2026-0001."""
    ending: Any
    template: str
    subject_key: str
    """The key under which the API takes the subject's id."""
    subject_model: Any
    options: tuple[Column, ...] = ()
    contents: Callable[[Any, JsonObject], Contents]
    """From the subject and the options. It may raise a `ValidationError`."""
    context: Callable[[JsonObject], dict[str, Any]]
    """The template's context, from the snapshot and never from the database."""
    conclusion: Callable[[JsonObject], str] = lambda snapshot: ""
    departures: Callable[[JsonObject], list[str]] = lambda snapshot: []
    """What is not as it should be. The signer must then justify it, and both are printed."""
    dcc: Callable[[JsonObject], bytes] | None = None
    """The signed document as a Digital Calibration Certificate."""
    one_valid: bool = False
    """Whether a subject has one valid document at most, so that a second must amend it."""
