"""The plain facts about instruments and checks that a basis stores and documents print."""

from typing import Any, NotRequired, cast

from typing_extensions import TypedDict

from flowlab.metrology.core.spec import JsonObject
from installations.inputs import figures
from installations.models import Certificate, Check, Instrument
from installations.points import CertifiedPoint


class Standard(TypedDict):
    """An instrument on which the lab's own calibration of a reference rests.

    A check that names an outside source is one too: its title, that source, and its day.
    """

    code: str
    number: str
    issuer: str
    origin: NotRequired["Origin"]


class Fill(TypedDict):
    """One weighed fill of a volumetric tank."""

    run: int
    version: int
    basis: int
    reading_m3: float


class Origin(TypedDict):
    """How the lab itself calibrated a master meter or a volumetric tank."""

    installation: str
    """The code of the rig on which it was calibrated."""
    liquid: str
    bases: list[int]
    """The states of that rig."""
    standards: list[Standard]
    traceable: bool
    deviations: bool
    report: NotRequired[int]
    """For a master meter: its signed certificate, which has this number and this PDF."""
    number: NotRequired[str]
    sha256: NotRequired[str]
    replaces: NotRequired[list[int]]
    """The master's certificates whose source had been amended or withdrawn by then."""
    fills: NotRequired[list[Fill]]
    """For a volumetric tank."""
    cubic_expansion_per_k: NotRequired[float]
    """With it, the fills were carried to the tank's reference temperature."""


class CertificateFacts(TypedDict):
    """An instrument's certificate. It has only the figures of its kind of instrument."""

    id: int
    version: int
    number: str
    issuer: str
    calibrated_on: str
    due_on: str
    mpe_kg: NotRequired[float]
    expanded_kg: NotRequired[float]
    expanded_s: NotRequired[float]
    expanded_k: NotRequired[float]
    expanded_pa: NotRequired[float]
    expanded_a: NotRequired[float]
    expanded_hz: NotRequired[float]
    expanded_rel: NotRequired[float]
    """The part of U that grows with the reading."""
    coverage_factor: NotRequired[float]
    error_kg: NotRequired[float]
    error_k: NotRequired[float]
    points: NotRequired[list[CertifiedPoint]]
    nominal_k_per_m3: NotRequired[float]
    nominal_k_per_kg: NotRequired[float]
    temperature_c: NotRequired[float]
    gauge_pressure_pa: NotRequired[float]
    repeatability_rel: NotRequired[float]
    origin: NotRequired[Origin]


class InstrumentFacts(TypedDict):
    """An instrument, with the certificate that was in force when it was used."""

    id: int
    kind: str
    code: str
    description: str
    serial: str
    resolution_kg: NotRequired[float]
    resolution_s: NotRequired[float]
    resolution_k: NotRequired[float]
    resolution_pa: NotRequired[float]
    resolution_a: NotRequired[float]
    resolution_hz: NotRequired[float]
    resolution_m3: NotRequired[float]
    drift_rel: NotRequired[float]
    """The lab's own figure for the drift of a scale or a master between calibrations."""
    temperature_effect_per_k: NotRequired[float]
    pressure_effect_per_pa: NotRequired[float]
    installation_rel: NotRequired[float]
    synchronising_s: NotRequired[float]
    pulse_timer_expanded_s: NotRequired[float]
    cubic_expansion_per_k: NotRequired[float]
    stated_drain_s: NotRequired[float]
    wetting_rel: NotRequired[float]
    nominal_kg: NotRequired[float]
    count: NotRequired[int]
    certificate: CertificateFacts | None


class Attachment(TypedDict):
    """A file that is kept with a check."""

    id: int
    name: str
    sha256: str


class CheckFacts(TypedDict):
    """Which check was used, and who made it when. Its readings are in the rig's input."""

    id: int
    version: int
    kind: str
    performed_at: str
    due_on: NotRequired[str]
    note: str
    attachments: NotRequired[list[Attachment]]
    by: str


class Sources(TypedDict):
    """The records from which a rig's input was made."""

    checks: list[CheckFacts]
    instruments: list[InstrumentFacts]
    earlier_calibrations: NotRequired[list[CheckFacts]]
    """The scale's calibrations that show its drift. What release 0.1.0 stored lacks this key."""


def instrument_facts(instrument: Instrument, certificate: Certificate | None) -> InstrumentFacts:
    facts = figures(instrument, "id", "kind", "code", "description", "serial")
    facts |= instrument.own_figures()
    facts["certificate"] = None
    if certificate:
        names = ("id", "version", "number", "issuer", "calibrated_on", "due_on", "origin")
        facts["certificate"] = figures(certificate, *names) | certificate.figures_for(
            instrument.kind
        )
    return cast(InstrumentFacts, facts)


def outside_source(check_input: JsonObject) -> str:
    """Return the outside standard or certificate that a check names, if it names one."""
    parts = [check_input, *(part for part in check_input.values() if isinstance(part, dict))]
    return next((str(part["source"]) for part in parts if "source" in part), "")


def check_facts(check: Check) -> CheckFacts:
    facts: dict[str, Any] = figures(
        check, "id", "version", "kind", "performed_at", "due_on", "note"
    )
    if check.attachments:
        facts["attachments"] = check.attachments
    facts["by"] = check.created_by.name if check.created_by else ""
    return cast(CheckFacts, facts)
