"""Whether an instrument's next certificate agrees with the one that was used."""

import math

import numpy as np

from reports.footing import Version

_UNITS = ("kg", "k", "pa", "a", "hz")


def disagree(used: Version | None, later: Version, drift: float = 0.0) -> bool:
    """Return whether two certificates differ by more than their uncertainties (En above 1).

    A master meter may also differ by the drift that its budget allowed for.
    """
    if used is None:
        return False
    readings = [point["reading"] for point in later.points or used.points or []]
    if len(used.points or []) > 1:
        covered = [point["reading"] for point in used.points]
        readings = [each for each in readings if min(covered) <= each <= max(covered)]
    elif not (later.points or used.points):
        readings = [0.0]
    for reading in readings:
        (old, old_expanded), (new, new_expanded) = (
            _at(used, reading),
            _at(later, reading, "found_error"),
        )
        if new is not None and _nominal_k(later) and _nominal_k(used):
            new = (1 + new) * _nominal_k(later) / _nominal_k(used) - 1
        allowed = math.hypot(old_expanded, new_expanded, drift)
        if new is not None and abs(new - (old or 0.0)) > allowed:
            return True
    return False


def _nominal_k(certificate: Version) -> float:
    return float(certificate.nominal_k_per_m3 or certificate.nominal_k_per_kg or 0.0)


def _at(
    certificate: Version, reading: float, error_key: str = "error"
) -> tuple[float | None, float]:
    """Return the error that a certificate states at a reading, and how far it may be wrong."""
    if points := sorted(certificate.points or [], key=lambda point: point["reading"]):
        readings = [point["reading"] for point in points]
        error, expanded = (
            float(np.interp(reading, readings, [each.get(key, each["error"]) for each in points]))
            for key in (error_key, "expanded")
        )
        return error, expanded
    stated = certificate.error_k if certificate.error_kg is None else certificate.error_kg
    fixed = sum(getattr(certificate, f"expanded_{unit}") or 0.0 for unit in _UNITS)
    if stated is None and certificate.mpe_kg:
        return None, certificate.mpe_kg
    return stated, (fixed or certificate.mpe_kg or 0.0) + (certificate.expanded_rel or 0.0) * abs(
        reading
    )
