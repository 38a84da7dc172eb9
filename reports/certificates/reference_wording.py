"""What a certificate says of its reference. So far every reference is a weighing in the lab."""

from flowlab.metrology.core.spec import JsonObject
from flowlab.web.sheets import Display
from reports.certificates.facts import CertificateSnapshot


def is_weighed(snapshot: CertificateSnapshot, run: JsonObject) -> bool:
    return True


def way_of(snapshot: CertificateSnapshot, run: JsonObject) -> str:
    return ""


def method_notes(snapshot: CertificateSnapshot) -> list[str]:
    return []


def place(snapshot: CertificateSnapshot) -> str:
    return ""


def site_conditions(snapshot: CertificateSnapshot) -> list[tuple[str, str]]:
    return []


def chain(snapshot: CertificateSnapshot) -> list[str]:
    return []


def departures(snapshot: CertificateSnapshot) -> list[str]:
    return []


def breaks_the_chain(snapshot: CertificateSnapshot) -> bool:
    return False


def turbine(snapshot: CertificateSnapshot) -> Display | None:
    return None


def turbine_lines(snapshot: CertificateSnapshot) -> list[str]:
    return []
