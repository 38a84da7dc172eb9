"""What a certificate's snapshot holds beside its calculation."""

from typing import NotRequired

from typing_extensions import TypedDict

from flowlab.metrology.meters.figures import Direction
from installations.facts import InstrumentFacts, Sources
from reports.format import Snapshot


class CustomerFacts(TypedDict):
    id: int
    name: str
    address: str
    contact: str


class MeterFacts(TypedDict):
    id: int
    maker: str
    model: str
    serial: str
    description: str
    tag: str


class CalibrationFacts(TypedDict):
    id: int
    unit: str
    """The unit of the readings, or of the K-factor."""
    received_on: str
    condition: str
    adjustment: str
    specification: str
    interval_months: NotRequired[int]
    channel: str


class PlanRow(TypedDict):
    flow_m3_s: float
    repeats: int
    direction: NotRequired[Direction | None]


class JobFacts(TypedDict):
    id: int
    order: str
    procedure: str
    conditions: str
    flow_unit: str
    plan: list[PlanRow]
    ambient_temperature_c: NotRequired[float]
    ambient_humidity_rel: NotRequired[float]
    site: NotRequired[str]
    """The place of work, if that was not the laboratory."""
    site_findings: NotRequired[str]


class VersionFacts(TypedDict):
    """A stored procedure or meter model, in the version that was used."""

    id: int
    name: str
    version: int


class ProcedureFacts(VersionFacts):
    changes: list[str]
    """In what the work differs from it: `plan`, `method`, `output`, `limits` or `rule`."""


class InstallationFacts(TypedDict):
    id: int
    code: str
    name: str
    location: str
    liquid: str
    display_units: NotRequired[dict[str, str]]


class FileFacts(TypedDict):
    name: str
    sha256: str


class RunFacts(TypedDict):
    id: int
    measured_at: str
    by: str
    exclusion: str
    """The reason why the run does not count. It is empty if the run counts."""
    file: FileFacts | None
    """The logger's file that the meter's reading came from."""
    rig_changed: bool
    """Whether the rig's records for its time have changed since it was computed."""


class VerificationFacts(TypedDict):
    id: int
    number: str
    conclusion: str


class BasisFacts(Sources):
    """One state of the rig, with the latest valid verification report on its checks."""

    id: int
    verification: VerificationFacts | None


class LineInstrumentFacts(InstrumentFacts):
    """An instrument at the meter that gave a reading that counts."""

    place: int | None
    """Its place in the input's `instruments`. Without a certificate it has none."""
    last_used_on: str
    in_service: bool
    """Whether it was still in service on that day."""


class ZeroTestFacts(TypedDict):
    id: int
    measured_at: str
    by: str
    void_reason: str


class ReferenceFault(TypedDict):
    """Something that the lab's records hold against a master meter or a volumetric tank."""

    cause: str
    code: str
    """The reference's."""
    name: str
    """Of the certificate, control chart or liquid that the cause is about."""


class CertificateFacts(TypedDict):
    """The keys that are not required are absent from what Flowlab 0.1.0 signed."""

    customer: CustomerFacts
    meter: MeterFacts
    calibration: CalibrationFacts
    job: JobFacts
    procedure: NotRequired[ProcedureFacts]
    meter_model: NotRequired[VersionFacts]
    installation: InstallationFacts
    runs: list[RunFacts]
    """In the order of the input's `runs`."""
    bases: list[BasisFacts]
    """In the order of the input's `rigs`."""
    instruments: NotRequired[list[LineInstrumentFacts]]
    zero_tests: NotRequired[list[ZeroTestFacts]]
    """Void ones too. The input has only those that count."""
    reference_faults: NotRequired[list[ReferenceFault]]
    adjusted_again_at: NotRequired[str]
    """When the description of the adjustment was last changed."""
    withdrawn: NotRequired[list[str]]
    """The numbers of this calibration's withdrawn certificates (ISO/IEC 17025, 7.8.8.3)."""


CertificateSnapshot = Snapshot[CertificateFacts]
