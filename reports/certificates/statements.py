"""What both layouts of a certificate say around its results: conditions, definitions, notes."""

import re

from django.utils.translation import gettext as _

from calibrations.meters.display import Shown
from flowlab import units
from flowlab.formatting import display_units, formats
from reports import languages
from reports.certificates import reference_wording, wording
from reports.certificates.facts import CertificateSnapshot
from reports.certificates.view import CertifiedRun, counted_inputs, runs, shown
from reports.documents.base import Question

_UNCLEAR = (
    "Text that was typed contains “%(number)s”, but this certificate's decimal mark is “%(mark)s”. "
    "A reader could misread the number by a factor of 1000. Write it with that decimal mark, or "
    "without any separator."
)
"""Only the signer reads this, so it is not translated."""


def span(first: str, last: str) -> str:
    return first if first == last else f"{first} – {last}"


def conditions(snapshot: CertificateSnapshot) -> list[tuple[str, str]]:
    """Return the conditions of measurement, each with its label."""
    facts, counted = snapshot["facts"], runs(snapshot, counted=True)
    job, liquid = facts["job"], facts["installation"]["liquid"]
    temperature = _range([run["temperature_c"] for run in counted], units.TEMPERATURE)
    celsius, humidity = job.get("ambient_temperature_c"), job.get("ambient_humidity_rel")
    room = [
        _("Temperature not recorded")
        if celsius is None
        else formats.amount(celsius, units.TEMPERATURE),
        _("humidity not recorded")
        if humidity is None
        else _("%s relative humidity") % formats.percent(humidity),
    ]
    rows = [
        # Any other liquid has the name that the lab gave it.
        (_("Liquid"), f"{_('Water') if liquid == 'Water' else liquid}, {temperature}"),
        (_("Gauge pressure"), _pressure(shown(snapshot), counted)),
        (_("Room"), "; ".join(room)),
        (_("Mounting and other conditions"), job["conditions"]),
        *reference_wording.site_conditions(snapshot),
    ]
    return [(label, text) for label, text in rows if text]


def digits_in(unit: str) -> int:
    """Return the digits of a condition. A temperature in kelvin needs one more for its tenths."""
    return 4 if unit == "K" else 3


def _range(values: list[float], quantity: units.Quantity, usual_unit: str = "") -> str:
    unit = display_units.unit(quantity, usual_unit)
    low, high = (formats.amount(end(values), quantity, unit, digits_in(unit)) for end in (min, max))
    return span(low, high)


def _pressure(view: Shown, counted: list[CertifiedRun]) -> str:
    """Say which pressures were measured, and what was taken where none was."""
    measured, assumed = [], []
    for run in counted:
        if "meter_gauge_pressure_pa" in run:
            measured.append(run.get("gauge_pressure_pa", run["meter_gauge_pressure_pa"]))
        else:
            assumed.append(run.get("gauge_pressure_pa", 0.0))
    parts = [_range(measured, units.PRESSURE, "kPa")] if measured else []
    if assumed:
        text = _("Not measured in the other runs") if measured else _("Not measured")
        if view.output.measures == "volume" and any(assumed):
            middle = _range(assumed, units.PRESSURE, "kPa")
            text += "; " + _("assumed to be %s, the middle of the rig's range") % middle
        elif view.output.measures == "volume":
            text += "; " + _("assumed to be zero")
        parts.append(text)
    return ". ".join(parts)


def definitions(snapshot: CertificateSnapshot) -> str:
    """Say what the error, the K-factor and the reference are."""
    view = shown(snapshot)
    sentences = [
        _(
            "The error is the meter’s indication minus the reference, divided by the reference. "
            "Its uncertainties are in percentage points."
        )
    ]
    if view.pulses:
        sentences = [_("The K-factor is the number of pulses divided by the reference.")]
        sentences.append(
            _(
                "The error is the K-factor minus the nominal K-factor. The error and all "
                "uncertainties are in per cent of the nominal K-factor."
            )
            if view.errors
            else _("The uncertainties are in per cent of the K-factor.")
        )
    counted = counted_inputs(snapshot)
    if view.output.measures == "volume":
        sentences.append(_("The reference is the volume at the meter’s temperature and pressure."))
    elif all(reference_wording.is_weighed(snapshot, run) for run in counted):
        sentences.append(_("The reference is the true mass, corrected for buoyancy."))
    else:
        sentences.append(_("The reference is the true mass."))
    return " ".join(sentences)


def is_traceable(snapshot: CertificateSnapshot) -> bool:
    counted = runs(snapshot, counted=True)
    keys = {row["key"] for run in counted for row in run["rig_findings"] + run["findings"]}
    certified = all(each["certificate"] for each in snapshot["facts"].get("instruments", []))
    is_whole = certified and not reference_wording.breaks_the_chain(snapshot)
    return is_whole and keys.isdisjoint(wording.BREAKS_THE_CHAIN)


def traceability(snapshot: CertificateSnapshot) -> str:
    if is_traceable(snapshot):
        return _(
            "The results are traceable to the SI through the instruments, standards and "
            "certificates listed here."
        )
    return _(
        "These instruments and standards were used. Traceability to the SI is not complete: see "
        "the deviations."
    )


def chain(snapshot: CertificateSnapshot) -> list[str]:
    """Return what follows the table of standards."""
    reports = (basis["verification"] for basis in wording.used_bases(snapshot).values())
    sentence = _("The rig’s verification report is No. %s.")
    verified = [sentence % each["number"] for each in wording.each_once(filter(None, reports))]
    return [*verified, *reference_wording.chain(snapshot)]


def notation(snapshot: CertificateSnapshot) -> str:
    """Readers of different languages would take 1.250 or 1,250 for different numbers."""
    if formats.decimal_mark() == ",":
        return _("The comma is the decimal mark. Digits are grouped only by spaces.")
    if languages.of(snapshot) != ["en"]:
        return _("The point is the decimal mark. Digits are grouped only by spaces.")
    return ""


def unclear_numbers(snapshot: CertificateSnapshot) -> list[Question]:
    """Ask about typed text such as “1.250 l” on a certificate with the other decimal mark."""
    facts, style = snapshot["facts"], snapshot.get("style", {})
    mark = style.get("decimal_mark", ".")
    if mark == "." and languages.of(snapshot) == ["en"]:
        return []
    other = "[.]" if mark == "," else ","
    typed = [facts["calibration"][key] for key in ("specification", "adjustment", "condition")]
    typed += [facts["job"]["conditions"], snapshot["remarks"]]
    typed += [each.reason for each in wording.left_out(snapshot)]
    typed.append(snapshot["amends"]["changes"] if "amends" in snapshot else "")
    found = re.findall(rf"(?<![\w.,/-])-?[1-9]\d{{0,2}}{other}\d{{3}}(?![.,]?\d)", "\n".join(typed))
    lines = [_UNCLEAR % {"number": number, "mark": mark} for number in dict.fromkeys(found)]
    return [Question("unclear-numbers", "Numbers that can be misread", lines, printed=False)]


def translation(snapshot: CertificateSnapshot) -> str:
    """Say who translated the certificate, unless it is in English alone."""
    translated = [code for code in languages.of(snapshot) if code != "en"]
    if not translated:
        return ""
    sentences = [_("The translation from English was made by a language model.")]
    if any(snapshot["style"]["own_wording"][code] for code in translated):
        sentences.append(_("The laboratory has reworded parts of it."))
    return " ".join(sentences)
