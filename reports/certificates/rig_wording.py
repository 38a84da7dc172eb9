"""What a certificate says of the rig: how it weighed, and what was amiss with it."""

from typing import cast

from django.utils.translation import gettext as _

from calibrations.meters.display import RunRow, Shown
from installations.models import Instrument
from reports.certificates.facts import LineInstrumentFacts, VerificationFacts


def way_of_weighing(view: Shown, run: RunRow) -> str:
    """ISO 4185 keeps the flow running, so a standing start claims only its way to find a mass."""
    if view.is_version_1:
        # Only Flowlab 0.1.0 made these results, and it wrote only English.
        return (
            "Comparison with the weighing method of ISO 4185:1980, with "
            f"{view.given['start_stop']} start and stop."
        )
    if run["standing"]:
        return _(
            "Comparison with a weighed quantity, with standing start and stop: the flow is started "
            "and stopped for each run, and the mass is found as in ISO 4185:1980."
        )
    weighing = view.given["rigs"][run["basis"]].get("weighing", "diverter")
    if "record" in cast(dict, run)["run"] or weighing == "counterpoise":
        return _(
            "Comparison with the dynamic weighing method of ISO 4185:1980, with flying start and "
            "stop."
        )
    return _(
        "Comparison with the static weighing method of ISO 4185:1980, with flying start and stop."
    )


def lack_of_verification(rig: str, report: VerificationFacts | None) -> str:
    if report is None:
        sentence = _("The rig %s has no valid verification report for the checks that were used.")
        return sentence % rig
    if report["conclusion"] == "conforms":
        return ""
    sentence = _(
        "The rig %(rig)s is not shown to conform: its verification report %(number)s lists "
        "requirements that are not met."
    )
    if report["conclusion"] == "incomplete":
        sentence = _(
            "The rig %(rig)s is not shown to conform: its verification report %(number)s is "
            "incomplete."
        )
    return sentence % {"rig": rig, "number": report["number"]}


def fault_of(instrument: LineInstrumentFacts) -> str:
    name = f"{Instrument.Kind(instrument['kind']).label} {instrument['code']}"
    certificate, day = instrument["certificate"], instrument["last_used_on"]
    if certificate is None:
        sentence = _("%(name)s had no certificate on %(day)s, so its uncertainty is not included.")
    elif certificate["due_on"] < day:
        sentence, day = _("Overdue: %(name)s, due %(day)s."), certificate["due_on"]
    elif instrument["in_service"]:
        return ""
    else:
        sentence = _("%(name)s was read on %(day)s, after it was retired.")
    return sentence % {"name": name, "day": day}
