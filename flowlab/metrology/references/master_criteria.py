"""What a run against a master meter is judged by."""

from flowlab.metrology.core.criteria import RELATIVE, Criterion

_CLAUSE = "The master meter"
WIDEST_STEP = 2.5
SIMILAR_K, SIMILAR_PA = 5.0, 5e5
"""Within these of its calibration, a master may be used without a figure for their effect."""

DRIFT_KNOWN = Criterion(
    "master-drift",
    _CLAUSE,
    "The master meter's drift is in the budget",
    failure="The drift of the master meter {master} is not included, as it has one calibration.",
    remedy="Edit the master meter and enter its largest drift, for example the maker's figure.",
)
DRIFT_IN_LIMIT = Criterion(
    "master-control",
    _CLAUSE,
    "The master meter's change between its last two calibrations",
    "at most",
    0.0,
    RELATIVE,
    failure=(
        "The master meter {master} is out of control. It changed by {value} between its last two "
        "calibrations, and the laboratory allows {limit}."
    ),
    remedy=(
        "The budget uses the larger value. Find the cause, or calibrate the master meter more "
        "often."
    ),
)
TEMPERATURE_SIMILAR = Criterion(
    "master-temperature",
    _CLAUSE,
    "The effect of temperature on the master meter is in the budget",
    failure=(
        "The master meter {master} was used more than 5 K from the temperature of its "
        "calibration. The effect of that is not included."
    ),
    remedy="Edit the master meter and enter the largest effect of temperature.",
)
PRESSURE_SIMILAR = Criterion(
    "master-pressure",
    _CLAUSE,
    "The effect of pressure on the master meter is in the budget",
    failure=(
        "The master meter {master} was used more than 500 kPa from the pressure of its "
        "calibration. The effect of that is not included."
    ),
    remedy=(
        "Edit the master meter and enter the largest effect of pressure. Also read its "
        "pressure in each run."
    ),
)
POINTS_NEAR = Criterion(
    "master-points",
    _CLAUSE,
    "The master meter's certificate has points near the flow",
    advisory=True,
    failure=(
        "The flow lies between two distant points of the certificate of the master meter "
        "{master}. Its curve there is estimated."
    ),
    remedy="Calibrate the master meter at more flows.",
)
