"""The shapes of what a recall finds."""

from datetime import datetime

from typing_extensions import TypedDict

from flowlab.metrology.meters.figures import Outcome, Stage
from reports.certificates.facts import CustomerFacts


class RunShift(TypedDict):
    """A run by today's methods, and how far its flows move under the new calibration."""

    id: int
    measured_at: datetime
    volume_flow_m3_s: float | None
    expanded_rel: float | None
    volume_shift_rel: float | None
    mass_shift_rel: float | None
    error: str
    """Why it could not be computed."""


class PointShift(TypedDict):
    """One point of a certificate as it was stated, and under the new calibration."""

    stage: Stage
    volume_flow_m3_s: float
    error_rel: float | None
    k_factor: float | None
    expanded_rel: float
    """The stated U_CM."""
    verdict: Outcome | None
    shift_rel: float | None
    """The shift of the error, or the relative shift of a K-factor."""
    new_error_rel: float | None
    new_k_factor: float | None
    new_expanded_rel: float | None
    new_verdict: Outcome | None
    flips: bool
    """Whether the new verdict differs from the stated one."""


class CertificateOutcome(TypedDict):
    """What one version of the methods makes of a certificate under the new calibration."""

    methods: int
    """The version that computed these figures."""
    new_verdict: Outcome | None
    flips: bool
    """Whether a verdict differs from the stated one."""
    largest_shift_rel: float | None
    points: list[PointShift]
    error: str
    """Why it could not be computed."""


class CertificateShift(CertificateOutcome):
    """A certificate under the new calibration, by its own methods if they can take that."""

    id: int
    number: str
    meter: str
    customer: CustomerFacts
    flow_unit: str
    verdict: Outcome | None
    stated_methods: int
    today: CertificateOutcome | None
    """The same by today's methods, for a certificate of earlier ones."""
    through: list[str]
    """The master meters and tanks by which the instrument bears on it, if it does so indirectly."""


class AffectedCustomer(CustomerFacts):
    certificates: list[str]
    flips: int
    """How many of these certificates have a changed verdict."""


class OtherDocument(TypedDict):
    id: int
    number: str
    kind: str


class RecallSummary(TypedDict):
    """All that depends on the calibrations in doubt. A calibration is named as in `check-12`."""

    instrument: int
    new: str | None
    in_doubt: list[str]
    customers: list[AffectedCustomer]
    certificates: list[CertificateShift]
    other_documents: list[OtherDocument]
    run_count: int
    run_count_is_capped: bool
    runs: list[RunShift]
    """One page of them."""
    next_page: int | None
