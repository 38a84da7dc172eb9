"""What writing and verifying a document agree on. See docs/reference/documents.md."""

from typing import Any, Generic, NotRequired

from typing_extensions import TypedDict, TypeVar

from flowlab.metrology.core.spec import JsonObject

FORMAT = 1
"""The version of the attached JSON. Raise it only with a reader for every earlier one."""
ATTACHMENT = "flowlab.json"
SEAL = "/FlowlabSeal"
"""An entry of the PDF's catalogue, inside the signed bytes. See docs/reference/security.md."""

Facts = TypeVar("Facts", default=Any)
MethodResult = TypeVar("MethodResult", default=Any)


class LabDetails(TypedDict):
    """The lab that issues a document."""

    name: str
    address: str
    accreditation: str
    country: str
    time_zone: str
    logo_sha256: str | None


class Style(TypedDict, total=False):
    """How a document is printed. All but the paper and the footer are for certificates alone."""

    paper: str
    footer: str
    layout: str
    """`short` or `full`."""
    languages: list[str]
    """One code, or two that are printed side by side."""
    decimal_mark: str
    mark_sha256: str | None
    """The lab's accreditation mark. It is printed only if a CMC covers every result."""
    standard_wording: dict[str, str]
    """The lab's text for every certificate, by language."""
    own_wording: dict[str, dict[str, str]]
    """By language, the sentences that the lab has reworded, each under its English."""


class Calculation(TypedDict, Generic[MethodResult]):
    """A method's input and its result. `flowlab verify` computes the result again."""

    method: str
    input: JsonObject
    result: MethodResult


class Amends(TypedDict):
    """The signed document that an amendment replaces."""

    number: str
    signed_at: str | None
    sha256: str | None
    """The SHA-256 of its PDF."""
    changes: str
    reason: str


class Answered(TypedDict):
    """A question as the signer read it, with the answer. The signed `issue` holds a list."""

    key: str
    heading: str
    lines: list[str]
    printed: bool
    answer: str


class Issue(TypedDict):
    """What signing adds to a snapshot."""

    number: str
    series: NotRequired[str]
    sequence: NotRequired[int]
    """The count behind the number. Flowlab 0.1.0 wrote only the number, as SERIES-SEQUENCE."""
    signed_by: str
    signed_at: str
    """In UTC, as ISO 8601."""
    meaning: str
    own_measurements: bool
    """Whether the signer entered or corrected any of the measurements."""
    snapshot_sha256: str
    """The SHA-256 of the snapshot as it was reviewed."""
    deviation: NotRequired[str]
    """All that the signer wrote for the customer: the printed answers, each once."""
    answers: NotRequired[list[Answered]]
    """Every question that the signer was asked. Flowlab 0.1.0 wrote only `deviation`."""
    general_deviation: NotRequired[str]
    """The text that the signer gave for no question in particular. It is always printed."""
    address: NotRequired[str]
    """The public page that says whether the document is still valid."""


class Snapshot(TypedDict, Generic[Facts]):
    """Everything that a document says. Each kind of document has its own type of `facts`."""

    format: int
    kind: str
    software: str
    """The version of Flowlab that made it."""
    methods: int
    """The version of the methods that computed its results."""
    demonstration: bool
    lab: LabDetails
    subject: str
    remarks: str
    facts: Facts
    """Names, dates and descriptions. A computed number belongs in a calculation."""
    calculations: dict[str, Calculation]
    style: NotRequired[Style]
    """Flowlab 0.1.0 wrote none. Its documents are on A4, in English and in the full layout."""
    specimen_number: NotRequired[str]
    """Only in the preview of the lab's settings: the number that its next certificate gets."""
    amends: NotRequired[Amends]
    issue: NotRequired[Issue]
    """Present in the copy that a signed PDF carries, and absent from a draft."""
