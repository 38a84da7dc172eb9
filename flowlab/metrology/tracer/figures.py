"""The shapes of the tracer methods' results. A figure that the input does not give is None."""

from typing import NotRequired

from typing_extensions import TypedDict

from flowlab.metrology.core.criteria import Assessment, Conclusion
from flowlab.metrology.core.sentences import Parameters


class IsotopeRow(TypedDict):
    name: str
    half_life_s: float
    parent: str
    stock_half_life_s: float
    stock_left_rel: float
    """The share of the stock that is left at the time of use."""
    transit_left_rel: float | None
    """The share of the injected activity that is left at the second detector."""


class Activities(TypedDict):
    stock_left_rel: float
    injected_bq: float | None
    activity_needed_bq: float | None
    """What one injection needs to give the wanted peak."""
    activity_to_order_bq: float | None
    """For all injections, at the reference time."""
    activity_allowed_bq: float | None
    """The most that the limit allows for one injection."""
    first_peak_bq_m3: float | None
    second_peak_bq_m3: float | None
    second_peak_decayed_bq_m3: float | None
    limited_peak_bq_m3: float | None


class TracerPlanResult(Activities, Assessment):
    first_detector_diameters: float
    detector_spacing_m: float
    separation: float
    wanted_separation: float
    spacing_needed_m: float
    spacing_one_channel_m: float
    spacing_two_channels_m: float
    viscosity_m2_s: float
    velocity_m_s: float | None
    reynolds: float | None
    transit_time_s: float | None
    arrival_s: float | None
    isotopes: list[IsotopeRow]


class PulseFigures(TypedDict, total=False):
    """A record in which no pulse was found has none of these."""

    centroid_s: float
    mid_area_s: float
    part_height_s: float
    peak_s: float
    centroid_std_s: float
    """The standard uncertainty that noise gives the centroid."""
    passage_s: float
    """The time in which 99.7 % of the area passes."""
    middle_half_s: float
    """The time in which the middle half of the area passes."""
    width_s: float
    """At half the height."""
    area_s: float
    """In the signal's unit times seconds."""
    window_s: list[float]
    window_moved: bool
    """Whether a person set the window."""
    height: float
    noise: float
    background: list[float]
    """Its level at the three times of `background_at_s`."""
    background_at_s: list[float]


class PulseRow(PulseFigures):
    name: str | None
    section: str
    delay_s: float
    background_given: float | None
    state: str
    """`sound`, or the kind of its first fault."""


class PairRow(TypedDict):
    """The transit time between two detectors. A pair that is not usable has no figures."""

    upstream: str | None
    downstream: str | None
    usable: bool
    centroid_s: NotRequired[float]
    mid_area_s: NotRequired[float]
    part_height_s: NotRequired[float]
    peak_s: NotRequired[float]
    centroid_std_s: NotRequired[float]
    separation: NotRequired[float]


class RemarkRow(TypedDict):
    detector: str | None
    """None if the remark is about the injection as a whole."""
    kind: str
    message: str
    """In English, for people. Its wording may change in any release."""
    code: NotRequired[str]
    """The exact cause. Results of methods version 1 have none."""
    parameters: NotRequired[Parameters]


class TransitResult(Assessment):
    """One injection. Its times are the means over the usable pairs of detectors."""

    centroid_s: float | None
    mid_area_s: float | None
    part_height_s: float | None
    peak_s: float | None
    separation: float | None
    centroid_std_s: float | None
    pair_range_rel: float | None
    """The range of the pairs' centroid times, as a share of their mean."""
    usable: bool
    one_channel: bool
    pairs: list[PairRow]
    pulses: list[PulseRow]
    faults: list[RemarkRow]
    """What keeps a pulse from use."""
    doubts: list[RemarkRow]
    """Signs of a second pulse or of saturation, in pulses that are used."""


class SectionVolume(TypedDict):
    diameter_m: float | None
    diameter_expanded_m: float | None
    volume_m3: float
    volume_rel: float
    """The relative uncertainty of the volume, at 95 %."""
    volume_expanded_m3: float
    volume_complete: bool
    """Whether every dimension was given with its uncertainty."""


class MeterComparison(TypedDict):
    flow_m3_s: float
    error_rel: float
    error_expanded_rel: float | None
    en: float | None
    """The difference of the two flows, divided by the uncertainty of that difference."""
    agrees: bool | None


class TracerFlowResult(SectionVolume, Assessment):
    n: int
    flows_m3_s: list[float]
    volume_flow_m3_s: float | None
    std_m3_s: float | None
    student_t: float | None
    random_rel: float | None
    timer_rel: float | None
    other_rel: float
    systematic_rel: float
    combined_rel: float | None
    expanded_m3_s: float | None
    complete: bool
    """Whether the uncertainties of the volume, the timer and the scatter are all known."""
    reynolds: float | None
    meter: MeterComparison | None


class InjectionRow(TypedDict):
    number: int
    transit_time_s: float | None
    used: bool
    """Whether it counts in the mean. Only then does it have a flow."""
    transit: TransitResult | None
    volume_flow_m3_s: NotRequired[float]
    deviation_rel: NotRequired[float]


class MeasurementResult(TracerFlowResult):
    injections: list[InjectionRow]
    conclusion: Conclusion
