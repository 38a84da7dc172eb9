"""The criteria that only a whole rig can be judged against. `verification` applies them."""

from dataclasses import replace

from flowlab.metrology.core.criteria import RELATIVE, Criterion
from flowlab.metrology.rigs import run_criteria

TEMPERATURE = Criterion(
    "temperature",
    "ISO 4185, 6.2.1.4",
    "The uncertainty of the temperature",
    "at most",
    0.5,
    "K",
    working=(
        "The thermometer's certificate gives an expanded uncertainty of {expanded_k}, and its "
        "resolution is {resolution_k}. The root sum of squares of that uncertainty and half the "
        "resolution is {value}."
    ),
    to_pass=(
        "Have the thermometer calibrated to an expanded uncertainty of at most {most_expanded_k}.",
        "Use a thermometer with the same uncertainty and a resolution of {most_resolution_k} or "
        "finer.",
        "Use a thermometer whose uncertainty and resolution are both at most {most_each_k}.",
    ),
)
THERMOMETER_COVERS = Criterion(
    "thermometer-range",
    "ISO 4185, 6.2.1.4",
    "The thermometer's certificate covers the rig's range of temperatures",
    failure="The thermometer's certificate does not cover the rig's range of temperatures.",
    remedy="Narrow the rig's range, or have the thermometer calibrated over a wider one.",
)
LEAKAGE_KNOWN = Criterion(
    "leakage-known",
    "ISO 9368-1, 6.2",
    "The diverter does not leak, or its leakage is measured",
    failure="The diverter leaks, and its leakage is not measured.",
)
COVERED = replace(
    run_criteria.TIMING_COVERS,
    variant="range",
    requirement="The timing correction covers the range of flows",
    failure="The timing correction does not cover the whole range of flows.",
    remedy="Measure it at the minimum and the maximum flow.",
)
MIN_FILL_TIME = replace(
    run_criteria.FILL_TIME, variant="minimum", requirement="The minimum filling time"
)


def _flows_of(key: str, clause: str, test: str) -> tuple[Criterion, Criterion, Criterion]:
    """Return the criteria that a test was made at the minimum, at half and at the maximum flow."""
    lowest = Criterion(
        f"{key}-min-flow",
        clause,
        f"The gap between the minimum flow and the lowest flow of the {test}",
        "at most",
        0.1,
        RELATIVE,
        failure=(
            f"The {test} was not made near the minimum flow. The gap is {{value}} of the maximum "
            "flow, and the limit is {limit}."
        ),
        working=(
            "(Lowest flow tested {lowest_m3_s} − minimum flow {min_m3_s}) ÷ maximum flow "
            "{max_m3_s} = {value}."
        ),
        to_pass=("Add readings at a flow of {most_flow_m3_s} or less.",),
    )
    middle = Criterion(
        f"{key}-half-flow",
        clause,
        f"The gap between the middle of the range and the nearest flow of the {test}",
        "at most",
        0.15,
        RELATIVE,
        failure=(
            f"The {test} was not made near the middle of the range. The gap is {{value}} of the "
            "maximum flow, and the limit is {limit}."
        ),
        working="Gap to the nearest flow tested {gap_m3_s} ÷ maximum flow {max_m3_s} = {value}.",
        to_pass=("Add readings at a flow from {least_flow_m3_s} to {most_flow_m3_s}.",),
    )
    highest = Criterion(
        f"{key}-max-flow",
        clause,
        f"The highest flow of the {test}, as a share of the maximum flow",
        "at least",
        0.9,
        RELATIVE,
        failure=f"The {test} reaches only {{value}} of the maximum flow. The limit is {{limit}}.",
        working="Highest flow tested {flow_m3_s} ÷ maximum flow {max_m3_s} = {value}.",
        to_pass=("Add readings at a flow of {least_flow_m3_s} or more.",),
    )
    return lowest, middle, highest


SWITCHED_AT_MIN, SWITCHED_AT_HALF, SWITCHED_AT_MAX = _flows_of(
    "diverter", "ISO 9368-1, B.1", "switching test"
)
LEAKED_AT_MIN, LEAKED_AT_HALF, LEAKED_AT_MAX = _flows_of(
    "leakage", "ISO 9368-1, 6.2", "leakage test"
)
