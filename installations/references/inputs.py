"""Master meters and volumetric tanks as the inputs of the methods."""

from datetime import date

from flowlab.metrology.core.spec import JsonObject
from installations.facts import Origin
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
        for master, (_, certificate) in zip(masters, references, strict=True):
            if certificate:
                master["calibrated_by"] = _calibrated_by(certificate, references)
        return {"masters": masters, "masters_upstream": tank.masters_upstream}
    return {"tank": _tank(*references[0]) if references else None}


def earlier_certificates(certificate: Certificate) -> list[Certificate]:
    """Return the certificates before one that show the reference's drift, oldest first."""
    comparable = [
        each
        for each in certificate.instrument.certificates_until(certificate.calibrated_on)
        if each.calibrated_on < certificate.calibrated_on
        and (each.nominal_k is None) == (certificate.nominal_k is None)
    ]
    # Of two certificates of one day, the later is a correction of the first.
    by_day = {each.calibrated_on: each for each in comparable}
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
    }


def _issuers(issuer: str, origin: Origin | None) -> set[str]:
    """Return who issued a certificate, and who issued all those on which it rests."""
    found = {" ".join(issuer.casefold().split())}
    for standard in origin["standards"] if origin else ():
        found |= _issuers(standard["issuer"], standard.get("origin"))
    return found


def _calibrated_by(certificate: Certificate, references: list[Certified]) -> str:
    """Return one name for all masters whose chains meet, since their errors are not independent.

    So it is with a master that was calibrated against the one beside it.
    """
    papers = [each for _, each in references if each]
    chains = {each: _issuers(each.issuer, each.origin) for each in papers}
    linked = set(chains[certificate])
    # One pass for each master reaches those that are linked only through others.
    for _ in papers:
        linked = linked.union(*(chain for chain in chains.values() if chain & linked))
    return min(min(_issuers(each.issuer, None)) for each in papers if chains[each] & linked)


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
