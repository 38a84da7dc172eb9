"""The other ways to calibrate a weighing device."""

from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from flowlab.calc import parse
from flowlab.formatting import formats
from flowlab.metrology.checks.density_samples import DensitySamples
from flowlab.metrology.checks.scale_check import ScaleResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column, Layout
from flowlab.units import EXPANSION, MASS, RATIO, TEMPERATURE, VOLUME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds import weighing
from installations.kinds.base import Entry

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
CERTIFIED = Layout(
    "certified",
    _("The certificate's table"),
    (
        Column("load_kg", _("Load"), MASS),
        Column("error_kg", _("Error"), MASS, synonyms=("error of indication", "deviation", "E")),
        Column("expanded_kg", _("Expanded uncertainty"), MASS, synonyms=("U", "uncertainty")),
        Column("k", "k", synonyms=("coverage factor",)),
    ),
)
_TANK = (
    Column("volume_m3", _("Volume of the standard tank"), VOLUME),
    Column("expanded_m3", _("Expanded uncertainty of that volume (k = 2)"), VOLUME),
    Column(
        "reference_temperature_c",
        _("Reference temperature of the standard tank"),
        TEMPERATURE,
        default=20.0,
    ),
    Column(
        "expansion_per_k",
        _("Cubic expansion coefficient of the standard tank"),
        EXPANSION,
        help=_("About 48 ppm/K for stainless steel."),
    ),
    Column(
        "density_expanded_rel",
        _("Expanded uncertainty of the liquid's density"),
        RATIO,
        help=_("The density is the rig's, corrected by the samples on record before this check."),
    ),
)


def _source(label: Any) -> Column:
    return Column("source", label, type="text", help=_("Its number and issuer. Attach a copy."))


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
    return {"certificate": {"rows": entry.rows} | entry.options} | weighing.limits(entry)


def present_volumetric(given: JsonObject, result: ScaleResult) -> Display:
    shown, tank = weighing.present(given, result), given["volumetric"]
    volume, expanded = (formats.amount(tank[k], VOLUME, "l") for k in ("volume_m3", "expanded_m3"))
    note = _("Loads from a standard tank of %(volume)s ± %(expanded)s (k = 2): %(source)s.")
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
        formats.amount(stated["repeatability_kg"], MASS),
        _("From %d readings") % stated["n"],
    )
    note = _("An outside laboratory's figures: %s.") % stated["source"]
    sheet = Sheet(_("The certificate's table"), columns, stated["rows"], note)
    return Display([*shown.figures[:2], repeatability], shown.charts, [sheet])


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
            "Step 0 starts with the empty tank (load 0), and adds the weights. For each further "
            "step, take them off, fill to about the same reading, note it (load 0), and add them "
            "again. Read every load at least twice. If you start anew, number the cycles."
        ),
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
        summary=_(
            "Empty a standard tank into the weighing tank again and again. Note how many fills it "
            "holds (0 when empty), the reading, and that fill's temperature. Read at least twice "
            "each time. If you start anew, number the cycles."
        ),
        layouts=(FILLS,),
        options=(_source(_("The standard tank's certificate")), *_TANK, *weighing.FITTING),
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
            "Copy the certificate's table; an error is indication minus load. Readings beyond its "
            "loads are refused, so include the load of 0 if it gives one."
        ),
        layouts=(CERTIFIED,),
        options=(
            _source(_("The certificate")),
            Column("repeatability_kg", _("Standard deviation of repeated readings"), MASS),
            Column("n", _("Number of those readings"), type="integer"),
        ),
        uses_weights=False,
        build=certificate,
        present=present_certificate,
    ),
]
