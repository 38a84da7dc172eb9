"""What the calibration of a scale is judged against. `scale_check` applies these criteria."""

from dataclasses import replace

from flowlab.metrology.core.criteria import RELATIVE, Criterion

_MORE_MASS = "Collect more liquid, or use a better scale."
_WORST = "The worst weighing goes from {tare_kg} to {gross_kg}. "
_RAISE_MASS = "Raise the tank's minimum mass to {least_mass_kg}."
SYSTEMATIC = Criterion(
    "scale-systematic",
    "ISO 4185, 6.2.1.1",
    "The scale's systematic uncertainty",
    "at most",
    0.0005,
    RELATIVE,
    remedy=_MORE_MASS,
    working=_WORST
    + "The calibration gives the correction of these two readings an uncertainty (95 %) of "
    "{uncertainty_kg}. This is divided by the net mass: {uncertainty_kg} ÷ {mass_kg} = {value}.",
    to_pass=(
        _RAISE_MASS,
        "Calibrate the scale with more readings at each load, or use a better scale, so that this "
        "uncertainty is at most {most_uncertainty_kg}.",
    ),
)
RANDOM = Criterion(
    "scale-random",
    "ISO 4185, 6.2.2.1",
    "The scale's random uncertainty (95 %)",
    "under",
    0.001,
    RELATIVE,
    remedy=_MORE_MASS,
    working=_WORST
    + "Its standard deviation is multiplied by Student's t for 95 %: {std_kg} × {t} = "
    "{uncertainty_kg}. This is divided by the net mass: {uncertainty_kg} ÷ {mass_kg} = {value}.",
    to_pass=(
        _RAISE_MASS,
        "Shield the scale from vibration and draughts, or use a better scale, so that this "
        "uncertainty is at most {most_uncertainty_kg}.",
    ),
)
LOADS = Criterion(
    "scale-loads",
    "ISO 9368-1, A.1",
    "The number of loads",
    "at least",
    10,
    working="Different loads in the calibration: {value}.",
    to_pass=("Calibrate the scale at {limit} or more loads, in equal steps.",),
)
SPREAD = Criterion(
    "scale-spread",
    "ISO 9368-1, A.1",
    "The largest step between loads, divided by the mean step",
    "at most",
    1.5,
    failure=(
        "The loads are not evenly spread. The largest step is {value} times the mean step, and "
        "the limit is {limit}."
    ),
    working="Largest step {step_kg} (from {from_kg} to {to_kg}) ÷ mean step {mean_kg} = {value}.",
    to_pass=("Space the same number of loads evenly, with no step above {most_step_kg}.",),
)
SPAN = Criterion(
    "scale-span",
    "ISO 4185, 3.4",
    "The calibrated range, as a share of the tank's capacity",
    "at least",
    1.0,
    RELATIVE,
    failure=(
        "The scale's calibration covers {value} of the tank's capacity. It must cover at least "
        "{limit}."
    ),
    working=(
        "(Highest calibrated reading {high_kg} − lowest {low_kg}) ÷ capacity of the tank "
        "{capacity_kg} = {value}."
    ),
    to_pass=(
        "Calibrate the scale over a range of at least {least_span_kg}.",
        "Lower the tank's capacity to {most_capacity_kg}.",
    ),
)
WEIGHTS_ERROR = Criterion(
    "weights-error",
    "ISO 9368-1, 6.1.1",
    "The error limit of the standard weights, as a share of the scale's uncertainty",
    "at most",
    0.2,
    RELATIVE,
    failure=(
        "The error limit of the standard weights is {value} of the scale's uncertainty. It must "
        "be at most {limit}."
    ),
    working=(
        "Error limit of the weights {weights_rel} ÷ uncertainty of the scale {scale_rel} = "
        "{value}. Both are shares of the mass weighed."
    ),
    to_pass=("Use weights whose error limit is at most {most_weights_rel} of their mass.",),
)
WEIGHTS_MASS = Criterion(
    "weights-mass",
    "ISO 9368-1, 6.1.1",
    "The mass of the standard weights, as a share of the tank's capacity",
    "at least",
    0.25,
    RELATIVE,
    failure=(
        "The standard weights add up to {value} of the tank's capacity. They must add up to at "
        "least {limit}."
    ),
    working="Mass of the weights {weights_kg} ÷ capacity of the tank {capacity_kg} = {value}.",
    to_pass=("Use standard weights that add up to at least {least_weights_kg}.",),
)
CRITERIA = (LOADS, SPREAD, SPAN, SYSTEMATIC, RANDOM, WEIGHTS_ERROR, WEIGHTS_MASS)
TANK_LEAST = Criterion(
    "volumetric-least",
    "ISO 9368-1, 6.1.2",
    "The volume of the volumetric tank, as a share of the weighing tank's volume",
    "at least",
    0.05,
    RELATIVE,
    failure=(
        "The volumetric tank holds {value} of the weighing tank's volume. It must hold 5 to 10 %."
    ),
    working="Mass of one fill {fill_kg} ÷ capacity of the weighing tank {capacity_kg} = {value}.",
    to_pass=("Use a volumetric tank that holds at least {least_fill_kg} of the liquid.",),
)
TANK_MOST = replace(
    TANK_LEAST,
    key="volumetric-most",
    relation="at most",
    limit=0.1,
    to_pass=("Use a volumetric tank that holds at most {most_fill_kg} of the liquid.",),
)
TANK_DENSITY = Criterion(
    "volumetric-density",
    "ISO 9368-1, 6.1.2",
    "The uncertainty of the liquid's density in the volumetric tank",
    "under",
    0.0001,
    RELATIVE,
    working="The calibration gives {value} as the expanded uncertainty of the density.",
    to_pass=("Measure the density and the temperature better, to reach less than {limit}.",),
)
MEASURED = Criterion(
    "assumed",
    "ISO 4185, 3.4",
    "The scale is calibrated",
    failure="The scale's calibration is assumed, not measured, so the result is not traceable.",
)
RESOLVED = Criterion(
    "scale-resolution",
    "ISO 9368-1, A.2",
    "The scale's resolution is given if its readings do not scatter",
    failure=(
        "The scale's readings do not scatter and its resolution is not given, so the stated "
        "uncertainty is too low."
    ),
    remedy="Enter the scale's resolution.",
)
