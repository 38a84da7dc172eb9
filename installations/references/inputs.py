"""Master meters and volumetric tanks as the inputs of the methods."""

from datetime import date

from flowlab.metrology.core.spec import JsonObject
from installations.inputs import Certified, figures
from installations.models import Certificate, Instrument, Tank
from installations.references import curves

MOST_EARLIER_CERTIFICATES = 3
_OF_THE_CERTIFICATE = {
    "temperature_c": "calibration_temperature_c",
    "gauge_pressure_pa": "calibration_gauge_pressure_pa",
    "repeatability_rel": "repeatability_rel",
}


def reference_input(tank: Tank, references: list[Certified], day: date) -> JsonObject:
    """Return the part of a rig that its masters, or its volumetric tank, make up on a day."""
    if tank.weighing == Tank.Weighing.MASTER:
        masters = [_master(instrument, certificate, day) for instrument, certificate in references]
        return {"masters": masters, "masters_upstream": tank.masters_upstream}
    return {"tank": _tank(*references[0]) if references else None}


def earlier_certificates(certificate: Certificate) -> list[Certificate]:
    """Return the certificates before one that show the reference's drift, oldest first."""

    def order(each: Certificate) -> tuple[date, int]:
        return each.calibrated_on, each.pk

    comparable = [
        each
        for each in certificate.instrument.certificates.all()
        if not each.void_reason
        and each.calibrated_on < certificate.calibrated_on
        and (each.nominal_k is None) == (certificate.nominal_k is None)
    ]
    # Of two certificates of one day, the later is a correction of the first.
    by_day = {each.calibrated_on: each for each in sorted(comparable, key=order)}
    return list(by_day.values())[-MOST_EARLIER_CERTIFICATES:]


def certified_figures(certificate: Certificate) -> JsonObject:
    """Return the part of a master's or a tank's input that one certificate gives."""
    kind = certificate.instrument.kind
    if kind not in curves.MEASURES:
        stated = figures(certificate, "temperature_c")
        return {"certificate": certificate.points} | {
            "reference_temperature_c": stated.get("temperature_c", 20.0)
        }
    conditions = figures(certificate, *_OF_THE_CERTIFICATE)
    return {
        **curves.curve_input(kind, certificate.points, certificate.nominal_k),
        **{_OF_THE_CERTIFICATE[name]: value for name, value in conditions.items()},
        "calibrated_by": " ".join(certificate.issuer.casefold().split()),
    }


def _master(instrument: Instrument, certificate: Certificate | None, day: date) -> JsonObject:
    own = instrument.own_figures()
    resolution = own.pop("resolution_m3", None) or own.pop("resolution_kg", None)
    given: JsonObject = own | {
        "id": instrument.pk,
        "name": instrument.code,
        "measures": curves.MEASURES[instrument.kind],
        "resolution": resolution or 0.0,
        "certificate": [],
    }
    if certificate is None:
        return given
    given |= certified_figures(certificate)
    given["earlier"] = [
        curves.curve_input(instrument.kind, each.points, each.nominal_k)
        for each in earlier_certificates(certificate)
    ]
    if certificate.due_on < day:
        given["overdue"] = f"{instrument}, due {certificate.due_on}"
    return given


def _tank(instrument: Instrument, certificate: Certificate | None) -> JsonObject:
    given = instrument.own_figures() | {"name": instrument.code, "certificate": []}
    if certificate is None:
        return given
    earlier = [each.points for each in earlier_certificates(certificate)]
    return given | certified_figures(certificate) | {"earlier": earlier}
