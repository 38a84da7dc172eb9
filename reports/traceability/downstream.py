"""Following a change down the chain, to the masters and tanks that the lab calibrated itself."""

import copy
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from flowlab.calc.engines import DamagedEngine
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.spec import JsonObject
from installations.models import Basis, Certificate
from installations.references.inputs import certified_figures
from reports.models import Report
from reports.references import curves, tanks
from reports.traceability import shifts

AtMeter = Callable[[Report], Mapping[int, JsonObject] | None]
"""Gives a certificate's changed instruments by their places, or None if it did not use any."""


@dataclass
class Downstream:
    """All that depends, directly or not, on some states of a rig."""

    rigs: dict[int, JsonObject]
    """The changed states by their ids: those that were given, and those that follow from them."""
    certificates: list[Certificate] = field(default_factory=list)
    bases: dict[int, Basis] = field(default_factory=dict)
    """The states of rigs that use those certificates."""
    faults: dict[int, str] = field(default_factory=dict)
    """Why one of those states could not be recomputed."""


def follow(
    in_doubt: Collection[int],
    rigs: Mapping[int, JsonObject] | None,
    at_meter: AtMeter | None = None,
) -> Downstream:
    """Return what depends on the states in doubt. Without `rigs`, nothing is recomputed."""
    found, affected = Downstream(dict(rigs or {})), set(in_doubt)
    # A certificate is younger than all that it depends on, so one pass reaches any depth.
    own = (
        Certificate.objects.filter(origin__isnull=False).select_related("instrument").order_by("pk")
    )
    for certificate in own:
        origin, instruments = certificate.origin, None
        if at_meter and "report" in origin:
            instruments = at_meter(Report.objects.get(pk=origin["report"]))
        if affected.isdisjoint(origin["bases"]) and instruments is None:
            continue
        bases = certificate.bases.in_bulk()
        found.certificates.append(certificate)
        found.bases |= bases
        affected |= bases.keys()
        if rigs is not None:
            _recalibrate(certificate, bases, instruments or {}, found)
    return found


def _recalibrate(
    certificate: Certificate,
    bases: dict[int, Basis],
    instruments: Mapping[int, JsonObject],
    found: Downstream,
) -> None:
    origin, anew = certificate.origin, copy.copy(certificate)
    fault = next((found.faults[pk] for pk in origin["bases"] if pk in found.faults), "")
    try:
        if "fills" in origin:
            tank, celsius = certificate.instrument, certificate.temperature_c
            weighed = tanks.calibrated(tank, origin["fills"], celsius, found.rigs)
            anew.points = tanks.points_of(weighed)
        else:
            snapshot = Report.objects.get(pk=origin["report"]).snapshot
            figures = curves.figures_of(*shifts.recomputed(snapshot, found.rigs, instruments))
            for name, value in figures.items():
                setattr(anew, name, value)
    except (Refusal, DamagedEngine, ValidationError) as error:
        cause = " ".join(getattr(error, "messages", [str(error)]))
        message = _("The calibration %(number)s of its reference cannot be computed. %(cause)s")
        fault = message % {"number": certificate.number, "cause": cause}
    for pk, basis in bases.items():
        if fault:
            found.faults[pk] = fault
        else:
            found.rigs[pk] = with_certificate(found.rigs.get(pk, basis.rig), anew)


def with_certificate(rig: JsonObject, certificate: Certificate) -> JsonObject:
    """Return a rig whose master meter or volumetric tank has another certificate."""
    figures, changed = certified_figures(certificate), copy.deepcopy(rig)
    if "tank" in changed:
        changed["tank"] |= figures
    for master in changed.get("masters", []):
        if master["id"] == certificate.instrument_id:
            master.pop("nominal_k", None)
            master |= figures
    return changed


def as_found(certificate: Certificate) -> Certificate:
    """Return an unsaved copy with the errors before an adjustment, which earlier work had."""
    found = copy.copy(certificate)
    found.points = [
        point | {"error": point.get("found_error", point["error"])} for point in certificate.points
    ]
    return found
