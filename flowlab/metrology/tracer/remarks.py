"""What can be wrong with the records of an injection: each code, and its words.

How much a remark weighs depends on the case. A *fault* keeps a pulse from use, a *doubt* may do
so, and a *note* does not. Each weight is a requirement in `conditions`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from flowlab.metrology.core.criteria import Criterion, CriterionRow
from flowlab.metrology.core.sentences import Parameters, fill
from flowlab.metrology.tracer.conditions import PULSES_CLEAN, PULSES_SINGLE, PULSES_SOUND, said
from flowlab.metrology.tracer.figures import RemarkRow


class Cause(NamedTuple):
    kind: str
    """The short name that lists and charts show. Several causes may share it."""
    sentence: str
    remedy: str = ""


_AT_EDGE = "at {time_s} s, at {level_rel:2%} of its height."
_CUT_OFF = f"The {{detector}} record is cut off: it starts or ends inside its pulse {_AT_EDGE}"
_MEETS = f"The {{detector}} record has overlapping pulses: this one meets the next {_AT_EDGE}"
_WINDOW = f"The {{detector}} record has a window that cuts its pulse {_AT_EDGE}"
_EFFECT = "That may move the centroid by {shift_rel:1%} of the transit time."
_SECOND_PULSE = "Look for a hidden second pulse, or for saturation."

CAUSES = {
    "no-pulse": Cause("missing", "The {detector} record shows no pulse above its background."),
    "narrow-window": Cause(
        "missing", "The {detector} record has fewer than five readings in its window."
    ),
    "cut-off": Cause("cut-off", _CUT_OFF),
    "cut-off-slightly": Cause("cut-off", f"{_CUT_OFF} {_EFFECT}"),
    "overlapping": Cause("overlapping", _MEETS),
    "overlapping-slightly": Cause("overlapping", f"{_MEETS} {_EFFECT}"),
    "window": Cause("window", _WINDOW),
    "window-slightly": Cause("window", f"{_WINDOW} {_EFFECT}"),
    "pulses-in-window": Cause(
        "overlapping", "The {detector} record has {count} pulses in its window, at {times_s:;} s."
    ),
    "one-of-two": Cause(
        "overlapping",
        "The {detector} record shows one pulse where two are needed: they overlap, or one is "
        "missing.",
    ),
    "shoulder": Cause(
        "overlapping",
        "The {detector} record has a shoulder on its pulse. "
        "A second pulse may overlap it, or some water may lag behind.",
    ),
    "two-parts": Cause(
        "overlapping",
        "The {detector} record looks like two overlapping pulses, or one with a slow tail. The "
        "smaller part has about {share_rel:2%} of the area, and moves the centroid by "
        "{shift_rel:2%} of the transit time.",
    ),
    "several": Cause(
        "several",
        "The {detector} record has {count} pulses, at {times_s:;} s.",
        "Set the window on the right pulse.",
    ),
    "smaller-pulse": Cause(
        "several",
        "The {detector} record also has a smaller pulse at {times_s:;} s, which is left out.",
    ),
    "at-limit": Cause(
        "saturated", "The {detector} record is saturated: it reaches the detector's limit, {level}."
    ),
    "flat-top": Cause(
        "saturated", "The {detector} record is saturated: its top is flat at {level:4}."
    ),
    "low-top": Cause(
        "saturated",
        "The {detector} record may be saturated: its top is about {share_rel:2%} lower than its "
        "sides suggest.",
    ),
    "gap": Cause("gap", "The {detector} record has no readings for {gap_s:3} s from {time_s} s."),
    "unsteady-background": Cause(
        "background",
        "The {detector} record has such an unsteady background that its centroid cannot be found.",
        "Set the window by hand.",
    ),
    "early-tracer": Cause(
        "background",
        "The {detector} record already shows tracer before {time_s} s, where its background "
        "should end.",
    ),
    "spikes": Cause(
        "spike",
        "The {detector} record has single readings far off the curve ({count}, from {time_s} s), "
        "which were replaced from their neighbours.",
    ),
    "drift": Cause(
        "drift",
        "The {detector} record has a background that moves by {share_rel:2%} of the pulse's "
        "height.",
    ),
    "many-half-lives": Cause(
        "decay", "The {detector} record lasts too many half-lives.", "Check the half-life's unit."
    ),
    "decayed": Cause(
        "decay", "The {detector} record holds only noise once it is corrected for decay."
    ),
    "order": Cause(
        "order",
        "The pulse in the {detector} record does not come after the pulse in the {other} record.",
        "Check the order, clocks and delays.",
    ),
    "order-of-peaks": Cause("order", "The downstream peak does not come after the upstream one."),
    "repeated": Cause("repeated", "These are the same pulses as in injection {other}."),
    "atypical-area": Cause(
        "atypical",
        "The ratio of the pulses' areas differs by {share_rel:2%} from the other injections.",
        _SECOND_PULSE,
    ),
    "atypical-width": Cause(
        "atypical",
        "The widening of the pulse differs by {share_rel:2%} from the other injections.",
        _SECOND_PULSE,
    ),
}

_CRITERIA = {
    (requirement.key, code): replace(
        requirement, variant=code, failure=cause.sentence, remedy=cause.remedy
    )
    for requirement in (PULSES_SOUND, PULSES_SINGLE, PULSES_CLEAN)
    for code, cause in CAUSES.items()
}


@dataclass(frozen=True)
class Flaw:
    """One of `CAUSES`, with the figures that its sentence needs."""

    code: str
    parameters: Parameters = field(default_factory=dict)

    @property
    def kind(self) -> str:
        return CAUSES[self.code].kind

    def row(self, detector: str | None = None) -> RemarkRow:
        """Return the flaw as a result's remark. Without a detector, it is about the injection."""
        cause = CAUSES[self.code]
        parameters = {**self.parameters, "detector": detector} if detector else self.parameters
        return {
            "detector": detector,
            "kind": cause.kind,
            "message": f"{fill(cause.sentence, parameters, {})} {cause.remedy}".strip(),
            "code": self.code,
            "parameters": dict(parameters),
        }

    def __getitem__(self, index: int) -> str:
        """Serve as the pair (kind, text), which programs written for 0.1.0 unpack."""
        return (self.kind, self.row("detector's")["message"])[index]


def finding(requirement: Criterion, remark: RemarkRow) -> CriterionRow:
    """Return the finding that a remark breaks one of the three requirements on the pulses."""
    if "code" not in remark:
        return said(requirement, remark["message"])
    parameters: Mapping[str, Any] = remark["parameters"]
    return _CRITERIA[requirement.key, remark["code"]].broken(**parameters)
