"""The calculation in a certificate's snapshot, ready to be shown."""

from typing import cast

from calibrations.meters.display import RunRow, Shown
from flowlab.metrology.core.spec import JsonObject
from reports.certificates.contents import CALCULATION
from reports.certificates.facts import CertificateSnapshot, RunFacts


class CertifiedRun(RunFacts, RunRow):
    """A run's facts, input and result in one."""


def shown(snapshot: CertificateSnapshot) -> Shown:
    facts, own = snapshot["facts"], snapshot["calculations"][CALCULATION]
    return Shown(
        own["input"], own["result"], facts["job"]["flow_unit"], facts["calibration"]["unit"]
    )


def runs(snapshot: CertificateSnapshot, *, counted: bool = False) -> list[CertifiedRun]:
    pairs = zip(snapshot["facts"]["runs"], shown(snapshot).runs, strict=True)
    rows = [cast(CertifiedRun, {**facts, **run}) for facts, run in pairs]
    return [row for row in rows if not (counted and row["excluded"])]


def counted_inputs(snapshot: CertificateSnapshot) -> list[JsonObject]:
    """Return the runs that count, as the method's input has them."""
    return [run for run in shown(snapshot).given["runs"] if not run["excluded"]]
