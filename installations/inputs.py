"""Records as the inputs of the methods."""

from datetime import date
from typing import Any

from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.references.any_rig import spec_of
from installations import kinds
from installations.kinds.base import Entry
from installations.models import Certificate, Check, Installation, Instrument, Tank
from installations.points import MEASURANDS

Certified = tuple[Instrument, Certificate | None]


def figures(record: Any, *names: str) -> JsonObject:
    """Return the named fields that have a value, with dates as text."""
    values = {name: getattr(record, name) for name in names}
    return {
        n: v.isoformat() if isinstance(v, date) else v for n, v in values.items() if v is not None
    }


def instrument_input(instrument: Instrument, certificate: Certificate | None) -> JsonObject | None:
    """Return an instrument as the methods take it. Without a certificate nothing is known of it."""
    if certificate is None:
        return None
    values = instrument.own_figures() | certificate.figures_for(instrument.kind)
    if "coverage_factor" in values:
        values["k"] = values.pop("coverage_factor")
    if instrument.kind == "thermometer" and certificate.points:
        values["expanded_k"] = 0.0
    if instrument.kind in Instrument.LINE_KINDS:
        unit = f"_{MEASURANDS[instrument.kind].suffix}"
        values = {name.removesuffix(unit): value for name, value in values.items()}
        values["name"] = f"{instrument.kind.replace('-', ' ')} {instrument.code}"
    return values


def check_input(
    check: Check,
    tank: Tank,
    weights: list[Certified],
    scale: JsonObject | None,
    samples: Check | None,
) -> JsonObject:
    """If one set of weights has no certificate, the stack's error is unknown, and none counts."""
    stack = [each for pair in weights if (each := instrument_input(*pair))]
    entry = Entry(
        layout=check.layout,
        rows=check.rows,
        options=check.options,
        installation=check.installation,
        tank=tank,
        instrument=check.instrument,
        weights=stack if len(stack) == len(weights) else [],
        scale=scale,
        samples=check_input(samples, tank, [], None, None) if samples else None,
    )
    return check.spec.build(entry)


def installation_input(installation: Installation) -> JsonObject:
    """Return the part of a `Rig` that all the tanks of an installation share."""
    return {
        **figures(installation, "min_temperature_c", "max_temperature_c"),
        **figures(installation, "min_gauge_pressure_pa", "max_gauge_pressure_pa"),
        **figures(installation, "air_density_kg_m3", "air_density_half_width_kg_m3"),
        **figures(installation, "weights_density_kg_m3", "weights_density_half_width_kg_m3"),
        "liquid": installation.liquid_input(),
        "required": [kinds.by_slug()[slug].rig_key for slug in installation.required_checks],
    }


def rig_input(installation: Installation, tank: Tank) -> JsonObject:
    """Return the part of a `Rig` that needs no instrument or check."""
    given = {
        **dict(zip(("min_flow_m3_s", "max_flow_m3_s"), tank.flow_range, strict=True)),
        **figures(tank, "capacity_kg", "min_mass_kg", "min_fill_time_s"),
        **figures(tank, "weighing", *Tank.FIGURES),
        **installation_input(installation),
    }
    if tank.weighs:
        return given
    own = spec_of(given).model_fields.keys() - {"required"}
    return {name: value for name, value in given.items() if name in own}
