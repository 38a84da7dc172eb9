"""The other ways to calibrate a scale."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from flowlab.calc import parse
from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.density_samples import DensitySamples
from flowlab.metrology.checks.scale_check import ScaleResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import EXPANSION, MASS, RATIO, TEMPERATURE, VOLUME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds import weighing
from installations.kinds._shared import mass_text
from installations.kinds.base import Drawing, Entry, Guide

_CYCLE = Column("cycle", _("Cycle"), type="integer", required=False)
_READING = Column("reading_kg", _("Reading"), MASS)
STEPS = Layout(
    "steps",
    _("Readings at each step"),
    (
        Column("step", _("Step"), type="integer", synonyms=("substitutions",)),
        Column("load_kg", _("Load"), MASS, synonyms=("weights",)),
        _READING,
        _CYCLE,
    ),
)
FILLS = Layout(
    "fills",
    _("Readings after each fill"),
    (
        Column("fills", _("Fills"), type="integer", synonyms=("fill", "tanks")),
        _READING,
        Column("temperature_c", _("Temperature"), TEMPERATURE, required=False),
        _CYCLE,
    ),
)
_LOAD = Column("load_kg", _("Load"), MASS)
_UNCERTAINTY = (
    Column("expanded_kg", _("Expanded uncertainty"), MASS, synonyms=("U", "uncertainty")),
    Column("k", "k", synonyms=("coverage factor",)),
)
_ERROR = Column("error_kg", _("Error"), MASS, synonyms=("error of indication", "deviation", "E"))
_CORRECTION = Column("correction_kg", _("Correction"), MASS)
_INDICATION = Column("indication_kg", _("Reading"), MASS, synonyms=("indication", "indicated"))
CERTIFIED = Layout("certified", _("Errors (reading − load)"), (_LOAD, _ERROR, *_UNCERTAINTY))
CERTIFIED_CORRECTIONS = Layout(
    "corrections", _("Corrections (load − reading)"), (_LOAD, _CORRECTION, *_UNCERTAINTY)
)
CERTIFIED_READINGS = Layout("readings", _("Readings"), (_LOAD, _INDICATION, *_UNCERTAINTY))
_TANK = (
    Column("volume_m3", _("Volume of the volumetric tank"), VOLUME),
    Column("expanded_m3", _("Expanded uncertainty of the volume (k = 2)"), VOLUME),
    Column(
        "reference_temperature_c",
        _("Reference temperature of the volumetric tank"),
        TEMPERATURE,
        default=20.0,
    ),
    Column(
        "expansion_per_k",
        _("Cubic expansion coefficient of the volumetric tank"),
        EXPANSION,
        help=_("About 48 ppm/K for stainless steel."),
    ),
    Column(
        "density_expanded_rel",
        _("Expanded uncertainty of the liquid's density"),
        RATIO,
        help=_("The rig's density is used, corrected by any earlier density samples."),
    ),
)


def _source(label: Any) -> Column:
    return Column("source", label, type="text", help=_("Its number, and the lab that issued it."))


def _stated(rows: list[JsonObject]) -> list[JsonObject]:
    return [{key: value for key, value in row.items() if value is not None} for row in rows]


def substitution(entry: Entry) -> JsonObject:
    return {"substitution": _stated(entry.rows)} | weighing.limits(entry) | entry.options


def volumetric(entry: Entry) -> JsonObject:
    rig, options = entry.installation, dict(entry.options)
    tank = {key: options.pop(key) for key in ("source", *(each.key for each in _TANK))} | {
        "rows": _stated(entry.rows),
        "liquid": rig.liquid_input(),
        "density_factor": parse(DensitySamples, entry.samples).factor if entry.samples else 1.0,
        "air_density_kg_m3": rig.air_density_kg_m3,
        "weights_density_kg_m3": rig.weights_density_kg_m3,
    }
    return {"volumetric": tank} | weighing.limits(entry) | options


def certificate(entry: Entry) -> JsonObject:
    rows = [_with_error(row) for row in entry.rows]
    return {"certificate": {"rows": rows} | entry.options} | weighing.limits(entry)


def _with_error(row: JsonObject) -> JsonObject:
    """Return a certificate's row with its error, in whichever way the certificate states it."""
    own = dict(row)
    if "correction_kg" in own:
        own["error_kg"] = 0.0 - own.pop("correction_kg")
    if "indication_kg" in own:
        # 100.02 − 100 is 0.02, whatever the binary fractions leave over.
        own["error_kg"] = round(own.pop("indication_kg") - own["load_kg"], 10)
    return own


def present_volumetric(given: JsonObject, result: ScaleResult) -> Display:
    shown, tank = weighing.present(given, result), given["volumetric"]
    unit = display_units.unit(VOLUME, "l")
    volume, expanded = (
        formats.amount(tank[k], VOLUME, unit, digits)
        for k, digits in (("volume_m3", 6), ("expanded_m3", 2))
    )
    note = _(
        "The loads come from a volumetric tank of %(volume)s ± %(expanded)s (k = 2): %(source)s."
    )
    values = {"volume": volume, "expanded": expanded, "source": tank["source"]}
    return replace(shown, sheets=[replace(shown.sheets[0], note=note % values)])


def present_certificate(given: JsonObject, result: ScaleResult) -> Display:
    shown, stated = weighing.present(given, result), given["certificate"]
    columns = [
        Col("load_kg", _("Load"), MASS),
        Col("error_kg", _("Error"), MASS),
        Col("expanded_kg", _("Expanded uncertainty, U"), MASS),
        Col("k", _("Coverage factor, k")),
    ]
    repeatability = Figure(
        _("Repeatability, s"),
        mass_text(stated["repeatability_kg"]),
        _("From %d readings") % stated["n"],
    )
    note = _("These values are copied from an outside certificate: %s.") % stated["source"]
    sheet = Sheet(_("The certificate's table"), columns, stated["rows"], note)
    return Display([*shown.figures[:2], repeatability], shown.charts, [sheet])


SUBSTITUTION_GUIDE = Guide(
    needs=_(
        "Calibrated standard weights that add up to at least 25 % of the tank's capacity, and "
        "liquid to fill the tank."
    ),
    steps=(
        _("Start with the empty tank. Read the scale, and enter this as step 0 with a load of 0."),
        _("Put the weights on in equal parts. Enter each load and reading, still as step 0."),
        _(
            "Take all weights off. Fill the tank until the scale shows about the last "
            "reading. Enter this reading with the next step number and a load of 0."
        ),
        _(
            "Put the weights on again in the same parts. As the load, enter only the mass of "
            "the weights."
        ),
        _(
            "Repeat the last two actions until you reach the tank's capacity. If you empty "
            "the tank and start again, give the new rows the next cycle number."
        ),
    ),
    readings=_("At least 10 different loads in all, each read at least twice."),
    drawing=Drawing(
        "substitution",
        _(
            "First the weights are put on the empty tank. Then liquid replaces them, to the "
            "same reading. Then the weights are added to the liquid."
        ),
    ),
)
VOLUMETRIC_GUIDE = Guide(
    needs=_(
        "A calibrated volumetric tank that holds 5 to 10 % of the weighing tank, and a "
        "thermometer. You must know the liquid's density to better than 0.01 %."
    ),
    steps=(
        _("Read the scale with the weighing tank empty. Enter this with 0 fills."),
        _("Fill the volumetric tank to its mark, and measure the liquid's temperature."),
        _("Empty it into the weighing tank. Let it drain for the time that its certificate gives."),
        _("Enter the number of fills so far, the scale's reading and the temperature."),
        _(
            "Repeat until the weighing tank is full. If you empty it and start again, give "
            "the new rows the next cycle number."
        ),
    ),
    readings=_("At least 10 loads, each read at least twice."),
    drawing=Drawing(
        "volumetric",
        _(
            "A small volumetric tank is filled to its mark, and emptied into the weighing "
            "tank again and again."
        ),
    ),
)
CERTIFICATE_GUIDE = Guide(
    needs=_(
        "The certificate of the lab that calibrated the scale. Its loads should cover every "
        "reading from the empty to the full tank."
    ),
    steps=(
        _(
            "See whether the certificate lists errors, corrections or readings, and choose "
            "that form above the table. Do not change any sign."
        ),
        _(
            "Copy each load with its value, its expanded uncertainty and its coverage factor "
            "k. Include the load of 0 if the certificate has it, because readings outside the "
            "loads are refused."
        ),
        _("From the repeatability test, copy the standard deviation and the number of readings."),
        _(
            "Enter the date of the calibration and its due date, and attach a copy of the "
            "certificate."
        ),
    ),
    readings=_(
        "One row for each load on the certificate. You need at least 2, and 10 are recommended."
    ),
)
_SCALE = replace(weighing.KINDS[0], calculated_by="weighing-device", replaces="weighing-device")
KINDS = [
    replace(
        _SCALE,
        slug="scale-substitution",
        order=21,
        title=_("Scale calibration by substitution"),
        short=_("By substitution"),
        clause="ISO 9368-1, 6.1.1",
        summary=_(
            "Calibrates the scale over its whole range with few weights, by replacing them "
            "with liquid step by step."
        ),
        guide=SUBSTITUTION_GUIDE,
        layouts=(STEPS,),
        options=weighing.FITTING,
        build=substitution,
    ),
    replace(
        _SCALE,
        slug="scale-volumetric",
        order=22,
        title=_("Scale calibration with a volumetric tank"),
        short=_("With a volumetric tank"),
        clause="ISO 9368-1, 6.1.2",
        summary=_("Calibrates a large scale with known volumes of liquid instead of weights."),
        guide=VOLUMETRIC_GUIDE,
        layouts=(FILLS,),
        options=(_source(_("Certificate of the volumetric tank")), *_TANK, *weighing.FITTING),
        uses_weights=False,
        build=volumetric,
        present=present_volumetric,
    ),
    replace(
        _SCALE,
        slug="scale-certificate",
        order=23,
        title=_("Scale calibration from an outside certificate"),
        short=_("From a certificate"),
        clause="ISO 4185, 3.4",
        summary=_(
            "Takes the scale's errors from the certificate of another lab. Every run is "
            "corrected with them."
        ),
        guide=CERTIFICATE_GUIDE,
        layouts=(CERTIFIED, CERTIFIED_CORRECTIONS, CERTIFIED_READINGS),
        options=(
            _source(_("Outside certificate")),
            Column(
                "repeatability_kg",
                _("Standard deviation of repeated readings"),
                MASS,
                help=_("From the repeatability test on the certificate."),
            ),
            Column("n", _("Number of repeated readings"), type="integer"),
        ),
        uses_weights=False,
        build=certificate,
        present=present_certificate,
    ),
]
