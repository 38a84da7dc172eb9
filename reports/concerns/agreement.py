"""Whether an instrument's next certificate bears out the one that was used."""

import math

import numpy as np

from reports.footing import Version

_UNITS = ("kg", "k", "pa", "a", "hz")


def disagree(used: Version | None, later: Version) -> bool:
    """Return whether two certificates differ by more than their uncertainties (En above 1)."""
    if used is None:
        return False
    readings = [point["reading"] for point in later.points or used.points or []]
    if used.points:
        covered = [point["reading"] for point in used.points]
        readings = [each for each in readings if min(covered) <= each <= max(covered)]
    elif not later.points:
        readings = [0.0]
    for reading in readings:
        (old, old_expanded), (new, new_expanded) = _at(used, reading), _at(later, reading)
        if new is not None and abs(new - (old or 0.0)) > math.hypot(old_expanded, new_expanded):
            return True
    return False


def _at(certificate: Version, reading: float) -> tuple[float | None, float]:
    """Return the error that a certificate states at a reading, and how far it may be wrong."""
    if points := sorted(certificate.points or [], key=lambda point: point["reading"]):
        readings = [point["reading"] for point in points]
        error, expanded = (
            float(np.interp(reading, readings, [point[key] for point in points]))
            for key in ("error", "expanded")
        )
        return error, expanded
    stated = certificate.error_k if certificate.error_kg is None else certificate.error_kg
    fixed = sum(getattr(certificate, f"expanded_{unit}") or 0.0 for unit in _UNITS)
    if stated is None and certificate.mpe_kg:
        return None, certificate.mpe_kg
    return stated, (fixed or certificate.mpe_kg or 0.0) + (certificate.expanded_rel or 0.0) * abs(
        reading
    )
