"""What a certificate says of a reference that is not a weighing, of work on site, and of turbines.

Each function reads the snapshot alone, and gives nothing for a certificate to which it does not
apply.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from django.utils.translation import gettext as _

from calibrations.meters import turbine as turbine_display
from calibrations.meters.finding_text import finding_text
from flowlab import units
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.references.any_rig import GAUGED
from flowlab.web.sheets import Display
from installations.facts import InstrumentFacts, Origin
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import counted_inputs, shown


def _rig_of(snapshot: CertificateSnapshot, run: Mapping[str, Any]) -> JsonObject:
    rig: JsonObject = shown(snapshot).given["rigs"][run["rig"]]
    return rig


def is_weighed(snapshot: CertificateSnapshot, run: Mapping[str, Any]) -> bool:
    """Return whether a run's reference was a weighing. Only then may ISO 4185 be claimed."""
    return _rig_of(snapshot, run).get("weighing") not in GAUGED


def weighs(snapshot: CertificateSnapshot) -> bool:
    """Return whether any run that counts was weighed."""
    return any(is_weighed(snapshot, run) for run in counted_inputs(snapshot))


def way_of(snapshot: CertificateSnapshot, run: Mapping[str, Any]) -> str:
    """Return the sentence that states a run's method. It is empty for a weighing."""
    if is_weighed(snapshot, run):
        return ""
    way = _rig_of(snapshot, run)["weighing"]
    standing = way == "volumetric" or shown(snapshot).given["start_stop"] == "standing"
    if way != "master":
        if standing:
            return _("Comparison with a volumetric tank, with standing start and stop.")
        return _("Comparison with a volumetric tank, with flying start and stop.")
    if len(run["run"]["masters"]) > 1:
        if standing:
            return _("Comparison with master meters in parallel, with standing start and stop.")
        return _("Comparison with master meters in parallel, with flying start and stop.")
    if standing:
        return _("Comparison with a master meter, with standing start and stop.")
    return _("Comparison with a master meter, with flying start and stop.")


def method_notes(snapshot: CertificateSnapshot) -> list[str]:
    timed = ["pulses_s" in run["reading"] for run in counted_inputs(snapshot)]
    if not any(timed):
        return []
    if all(timed):
        return [_("The meter's pulses were interpolated by double chronometry.")]
    return [_("In some runs, the meter's pulses were interpolated by double chronometry.")]


def place(snapshot: CertificateSnapshot) -> str:
    """Return the place of work, if that was not the laboratory."""
    site = snapshot["facts"]["job"].get("site")
    return _("On site: %(place)s") % {"place": site} if site else ""


def site_conditions(snapshot: CertificateSnapshot) -> list[tuple[str, str]]:
    """Return the label and the text of each row that work on site adds to the conditions."""
    job, rows = snapshot["facts"]["job"], []
    if job.get("site"):
        rows.append((_("Found on site"), job.get("site_findings") or _("Nothing was recorded.")))
    if effect := shown(snapshot).given.get("installation_effect_rel"):
        size = formats.amount(effect, units.RATIO, "%")
        text = _("The uncertainty includes an allowance of up to %(size)s.") % {"size": size}
        rows.append((_("Installation effects"), text))
    elif job.get("site"):
        rows.append(
            (_("Installation effects"), _("The uncertainty includes no allowance for them."))
        )
    if job.get("site"):
        rows.append((_("Validity"), _("The results apply to the meter as installed at this site.")))
    return rows


def _own_calibrations(snapshot: CertificateSnapshot) -> Iterator[tuple[InstrumentFacts, Origin]]:
    """Yield each master meter or tank that this laboratory calibrated, and how it did."""
    seen = set()
    for index in sorted({run["rig"] for run in counted_inputs(snapshot)}):
        for instrument in snapshot["facts"]["bases"][index]["instruments"]:
            certificate = instrument["certificate"]
            if certificate and "origin" in certificate and certificate["id"] not in seen:
                seen.add(certificate["id"])
                yield instrument, certificate["origin"]


def chain(snapshot: CertificateSnapshot) -> list[str]:
    """Return the sentences that lead from each reference back to outside certificates."""
    return [
        line
        for instrument, origin in _own_calibrations(snapshot)
        for line in _links(instrument["code"], origin)
    ]


def _links(code: str, origin: Origin) -> Iterator[str]:
    names = {"code": code, "rig": origin["installation"], "number": origin.get("number")}
    if "number" in origin:
        yield (
            _(
                "The master meter %(code)s was calibrated by this laboratory on the rig %(rig)s "
                "(certificate %(number)s)."
            )
            % names
        )
    else:
        yield (
            _(
                "The volumetric tank %(code)s was calibrated by this laboratory, by weighing on "
                "the rig %(rig)s."
            )
            % names
        )
    standards = [
        f"{_standard_name(each['code'])} ({each['number']}, {each['issuer']})"
        for each in origin["standards"]
    ]
    if standards:
        text = _("That calibration is based on these standards and certificates: %(list)s.")
        yield text % {"list": "; ".join(standards)}
    for each in origin["standards"]:
        if "origin" in each:
            yield from _links(each["code"], each["origin"])


def _standard_name(code: str) -> str:
    """A check against an outside reference has its English title in place of a code."""
    return _(code) if " " in code else code


def departures(snapshot: CertificateSnapshot) -> list[str]:
    """Return what is wrong with a master meter or a tank. The signer must answer for it."""
    view = shown(snapshot)
    rows = (row for run in view.runs if not run["excluded"] for row in run["rig_findings"])
    found = [
        finding_text(row, view.flow_unit, with_remedy=False)
        for row in rows
        if row["key"] == "master-control"
    ]
    found += [_fault_text(fault) for fault in snapshot["facts"].get("reference_faults", [])]
    return list(dict.fromkeys(found))


def breaks_the_chain(snapshot: CertificateSnapshot) -> bool:
    """Return whether the laboratory's own calibration of a reference is not traceable or valid."""
    causes = {fault["cause"] for fault in snapshot["facts"].get("reference_faults", [])}
    return bool(causes & {"withdrawn", "untraceable", "weighings-changed"})


def _fault_text(fault: Mapping[str, Any]) -> str:
    sentences = {
        "out-of-control": _(
            "The control chart “%(name)s” shows that the reference %(code)s was out of control."
        ),
        "withdrawn": _("The certificate %(name)s of the master meter %(code)s has been withdrawn."),
        "in-doubt": _("The certificate %(name)s of the master meter %(code)s is in doubt."),
        "superseded": _(
            "The certificate %(name)s of the master meter %(code)s has been replaced by an "
            "amendment."
        ),
        "untraceable": _(
            "The calibration %(name)s of the reference %(code)s is not fully traceable."
        ),
        "deviations": _("The calibration %(name)s of the reference %(code)s has deviations."),
        "not-taken": _(
            "The master meter %(code)s has a later certificate, %(name)s, whose curve was not used."
        ),
        "adjusted": _(
            "The master meter %(code)s was adjusted or repaired between its calibration %(name)s "
            "and this work."
        ),
        "itself": _("The meter has the same serial number as its reference, %(code)s."),
        "tank-in-doubt": _("The calibration %(name)s of the volumetric tank %(code)s is in doubt."),
        "other-liquid": _("The master meter %(code)s was calibrated in another liquid: %(name)s."),
        "weighings-changed": _(
            "The runs used for the calibration %(name)s of the volumetric tank %(code)s have "
            "changed since that calibration."
        ),
    }
    return sentences[fault["cause"]] % fault


def turbine(snapshot: CertificateSnapshot) -> Display | None:
    return turbine_display.display(shown(snapshot))


def turbine_lines(snapshot: CertificateSnapshot) -> list[str]:
    return turbine_display.sentences(shown(snapshot))
