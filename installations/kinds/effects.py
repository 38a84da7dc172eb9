"""Effects of known sign, which are corrected in every run."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from flowlab.formatting import display_units, formats
from flowlab.metrology.checks.effects import EffectsResult
from flowlab.metrology.core.spec import JsonObject
from flowlab.tables import Column
from flowlab.units import EXPANSION, MASS_FLOW, RATIO, TEMPERATURE_STEP, VOLUME
from flowlab.web.sheets import Col, Display, Figure, Sheet
from installations.kinds._shared import for_filling
from installations.kinds.base import CheckKind, Drawing, Entry, Guide

GASES = (
    ("air", _("The room's air (an open, ventilated tank)")),
    ("saturated", _("Air saturated with vapour (a covered tank)")),
)
OPTIONS = (
    Column(
        "evaporation_kg_s",
        _("Evaporation rate"),
        MASS_FLOW,
        required=False,
        help=_("How fast the full tank loses mass. For condensation, enter a negative value."),
    ),
    Column(
        "evaporation_expanded_kg_s",
        _("Uncertainty of the evaporation rate (k = 2)"),
        MASS_FLOW,
        required=False,
    ),
    Column(
        "immersed_area_rel",
        _("Area of the pipe, as a share of the tank's area"),
        RATIO,
        required=False,
        help=_("Compare the two cross-sections. Use the outer diameter of the pipe."),
    ),
    Column(
        "immersed_expanded_rel",
        _("Uncertainty of the share of the area (k = 2)"),
        RATIO,
        required=False,
        help=_("For a share of (0.20 ± 0.01) %, this is 0.01 %."),
    ),
    Column(
        "tank_gas",
        _("Gas above the water in the tank"),
        type="text",
        choices=GASES,
        required=False,
        help=_("This matters above 30 °C. If you leave it empty, the uncertainty is larger."),
    ),
    Column("pipe_volume_m3", _("Volume between the meter and the tank"), VOLUME, required=False),
    Column(
        "pipe_expansion_per_k",
        _("Cubic expansion coefficient of the pipe"),
        EXPANSION,
        required=False,
        help=_("About 48 ppm/K for stainless steel."),
    ),
    Column(
        "pipe_warming_half_width_k",
        _("Largest change of the pipe's temperature in a run"),
        TEMPERATURE_STEP,
        required=False,
        help=_("Used for a run in which the change is not measured."),
    ),
    Column(
        "pipe_warming_expanded_k",
        _("Uncertainty of a measured temperature change (k = 2)"),
        TEMPERATURE_STEP,
        required=False,
        help=_("If you leave this empty, 0.2 K is used."),
    ),
    Column(
        "line_temperature_half_width_k",
        _("Largest temperature difference between a meter and the tank"),
        TEMPERATURE_STEP,
        required=False,
        help=_("Used for a meter whose own temperature is not measured."),
    ),
)
_GIVEN_TOGETHER = (
    ("evaporation_kg_s", "evaporation_expanded_kg_s"),
    ("immersed_area_rel", "immersed_expanded_rel"),
    ("pipe_volume_m3", "pipe_expansion_per_k", "pipe_warming_half_width_k"),
)
_LABELS = {option.key: option.label for option in OPTIONS}


def build(entry: Entry) -> JsonObject:
    return entry.options | {
        "net_kg": entry.tank.least_mass_kg,
        "time_s": entry.tank.min_fill_time_s,
    }


def require_sound(options: JsonObject, tank: Any) -> None:
    """Refuse a half-described effect, and a figure that can only be in the wrong unit."""
    faults = [] if options else [gettext("Fill in at least one of the effects.")]
    for keys in _GIVEN_TOGETHER:
        if given := [key for key in keys if key in options]:
            faults += [
                gettext("You filled in “%(given)s”, so also fill in “%(lacking)s”.")
                % {"given": _LABELS[given[0]], "lacking": _LABELS[key]}
                for key in keys
                if key not in options
            ]
    if options.get("tank_gas") == "saturated" and tank.installation.liquid != "water":
        faults.append(gettext("Saturated air applies only above water. Leave the gas empty."))
    if not tank.weighs:
        if options.keys() & {"evaporation_kg_s", "immersed_area_rel", "tank_gas"}:
            faults.append(gettext("This reference does not weigh. Fill in only the pipe."))
    # Even an open tank of hot water loses far less than this.
    elif abs(options.get("evaporation_kg_s", 0)) > 0.01 * tank.capacity_kg / 60:
        faults.append(
            gettext(
                "At this rate, more than 1 % of the tank evaporates in a minute. Check the unit."
            )
        )
    if faults:
        raise ValidationError(faults)


def corrected_in_runs(given: JsonObject) -> list[str]:
    """Return the names of the effects that change a run's mass."""
    effects = {
        gettext("evaporation"): given.get("evaporation_kg_s"),
        gettext("the immersed pipe"): given.get("immersed_area_rel"),
        gettext("the saturated air in the tank"): given.get("tank_gas") == "saturated",
    }
    return [name for name, present in effects.items() if present]


def _stated(given: JsonObject) -> list[tuple[Any, str, Any]]:
    """Return each effect with its figures, and what is done about it."""
    rows: list[tuple[Any, str, Any]] = []

    def amount(key: str, *how: Any) -> str:
        return formats.amount(float(f"{given[key]:.6g}"), *how)

    if "evaporation_kg_s" in given:
        unit = display_units.unit(MASS_FLOW).replace(MASS_FLOW.si, "g/h")
        rate, expanded = (
            formats.amount(given[key], MASS_FLOW, unit, 3) for key in _GIVEN_TOGETHER[0]
        )
        use = _("Added to each run's mass, for its filling time")
        rows.append((_("Evaporation"), f"{rate} ± {expanded}", use))
    if "immersed_area_rel" in given:
        area, expanded = (amount(key, RATIO, "%") for key in _GIVEN_TOGETHER[1])
        use = _("This share is subtracted from each run's mass")
        rows.append((_("Immersed pipe"), f"{area} ± {expanded}", use))
    if gas := given.get("tank_gas"):
        use = _("Each run's buoyancy is corrected for this gas")
        rows.append((_("Gas in the tank"), str(dict(GASES)[gas]), use))
    if "pipe_volume_m3" in given:
        figures = gettext(
            "Volume %(volume)s, expansion %(expansion)s, temperature change up to %(warming)s"
        ) % {
            "volume": amount("pipe_volume_m3", VOLUME, display_units.unit(VOLUME, "l")),
            "expansion": amount("pipe_expansion_per_k", EXPANSION, "ppm/K"),
            "warming": amount("pipe_warming_half_width_k", TEMPERATURE_STEP),
        }
        use = _("Corrected if the change is measured, and otherwise added to the uncertainty")
        rows.append((_("Connecting pipe"), figures, use))
    if "line_temperature_half_width_k" in given:
        within = gettext("Within ±%s") % amount("line_temperature_half_width_k", TEMPERATURE_STEP)
        use = _("Added to the uncertainty if the temperature at a meter is not measured")
        rows.append((_("Temperature at a meter"), within, use))
    return rows


def present(given: JsonObject, result: EffectsResult) -> Display:
    filling = for_filling(given)
    shares = {
        _("Correction for evaporation"): result["evaporation_rel"],
        _("Correction for the immersed pipe"): result["immersion_rel"],
        _("Standard uncertainty of the corrections"): result["u_rel"],
    }
    figures = [
        Figure(label, formats.percent(share), filling) for label, share in shares.items() if share
    ]
    columns = [
        Col("effect", _("Effect")),
        Col("figures", _("Values")),
        Col("use", _("How it is used")),
    ]
    rows = [{"effect": name, "figures": text, "use": use} for name, text, use in _stated(given)]
    return Display(figures, sheets=[Sheet("", columns, rows, _("Uncertainties are for k = 2."))])


GUIDE = Guide(
    needs=_("A clock, a tape measure, and the drawings of the tank and the pipes."),
    steps=(
        _(
            "For evaporation, fill the tank with liquid at working temperature and let it "
            "stand, for example for an hour. Divide the mass that it loses by the time."
        ),
        _(
            "If a fixed pipe dips into the liquid, measure its outer cross-section and the "
            "inner cross-section of the tank. Divide the first by the second."
        ),
        _("If the water is warmer than 30 °C, choose the gas that is above it in the tank."),
        _(
            "For the pipe from the meter to the tank, calculate its volume. Note how much its "
            "temperature changes during a long run."
        ),
        _(
            "Leave empty each effect that your rig does not have. If an effect is also among "
            "your additional uncertainty components, remove it there."
        ),
    ),
    readings=_("Measure the evaporation two or three times. The differences show its uncertainty."),
    drawing=Drawing(
        "effects",
        _(
            "Liquid evaporates from the tank, a fixed pipe dips into it, and a pipe leads "
            "from the meter to the tank."
        ),
    ),
)
KINDS = [
    CheckKind(
        slug="known-effects",
        order=75,
        title=_("Known effects"),
        clause="ISO 4185, 1.1 and 2.2.2",
        summary=_(
            "Describes small, known errors, so that every run from now on is corrected for "
            "them. These values replace the earlier ones."
        ),
        guide=GUIDE,
        layouts=(),
        options=OPTIONS,
        sections={
            "evaporation_kg_s": _("Evaporation"),
            "immersed_area_rel": _("A pipe that dips into the tank"),
            "tank_gas": _("The gas above hot water"),
            "pipe_volume_m3": _("The pipe from the meter to the tank"),
        },
        usual_units={MASS_FLOW.name: "g/h", VOLUME.name: "l"},
        per_tank=True,
        require_sound=require_sound,
        any_reference=True,
        build=build,
        present=present,
    )
]
