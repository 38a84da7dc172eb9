"""A certificate's sentences, from its snapshot alone. The PDF and the DCC share them."""

from collections.abc import Iterable
from typing import TypeVar, cast

from calibrations.meters import point_sheets, review
from calibrations.meters.display import RunRow, Shown, stage_name
from calibrations.meters.stated import StatedPoint
from flowlab.calc import wording
from flowlab.formatting import formats
from flowlab.metrology.meters.figures import PointResult
from flowlab.metrology.meters.verdicts import FAILING
from installations.facts import InstrumentFacts
from installations.models import Instrument
from reports.certificates.contents import CALCULATION
from reports.certificates.facts import (
    BasisFacts,
    CertificateSnapshot,
    LineInstrumentFacts,
    RunFacts,
)
from reports.documents.base import Question

T = TypeVar("T")

RULES = {
    "simple": "Simple acceptance (ILAC G8): an error within its limit passes, and any other fails.",
    "guard-band": (
        "Acceptance with a guard band (ILAC G8): an error passes if it is within its limit by at "
        "least the expanded uncertainty U, and otherwise fails."
    ),
    "non-binary": (
        "Non-binary, with a guard band (ILAC G8): an error passes if it is within its limit by at "
        "least the expanded uncertainty U, and conditionally passes if by less. Beyond the limit "
        "by up to U it conditionally fails, and by more it fails."
    ),
}
VERDICTS = {
    "pass": ("The meter conforms", "it conformed"),
    "conditional-pass": ("The meter conforms conditionally", "it conformed conditionally"),
    "incomplete": ("Incomplete: the meter is not shown to conform", "it was not shown to conform"),
    "conditional-fail": (
        "The meter conditionally does not conform",
        "it conditionally did not conform",
    ),
    "fail": ("The meter does not conform", "it did not conform"),
}
"""As the headline, and of the meter as it was found."""
UNCERTAINTY = (
    "Expanded uncertainties are for a coverage probability of about 95 %, with the coverage "
    "factor k stated for each. They hold the rig's uncertainty at each flow, the resolution of the "
    "meter and, unless marked, its repeatability, but not its stability over time."
)
BREAKS_THE_CHAIN = (
    "budget-complete",
    "assumed",
    "ammeter",
    "line-thermometer",
    "line-pressure-gauge",
)
"""The keys of the findings under which a result is not traceable."""
_DEPARTURES = ("in-date", "budget-complete", "assumed")
"""The keys of the findings on the rig that a signer must answer for."""


class CertifiedRun(RunFacts, RunRow):
    """A run's facts, input and result in one."""


def shown(snapshot: CertificateSnapshot) -> Shown:
    facts, own = snapshot["facts"], snapshot["calculations"][CALCULATION]
    return Shown(
        own["input"], own["result"], facts["job"]["flow_unit"], facts["calibration"]["unit"]
    )


def stated(snapshot: CertificateSnapshot, point: PointResult) -> StatedPoint:
    """Return a point's figures as they are printed."""
    return shown(snapshot).stated(point)


def runs(snapshot: CertificateSnapshot, *, counted: bool = False) -> list[CertifiedRun]:
    pairs = zip(snapshot["facts"]["runs"], shown(snapshot).runs, strict=True)
    rows = [cast(CertifiedRun, {**facts, **run}) for facts, run in pairs]
    return [row for row in rows if not (counted and row["excluded"])]


def departures(snapshot: CertificateSnapshot) -> list[str]:
    """Return what is amiss with the rig and the instruments."""
    facts, counted, found = snapshot["facts"], runs(snapshot, counted=True), []
    rig = f"The installation {facts['installation']['code']}"
    for run in counted:
        report = facts["bases"][run["basis"]]["verification"]
        if report is None:
            found.append(f"{rig} has no valid verification report on the checks that were used.")
        elif report["conclusion"] != "conforms":
            state = "is incomplete" if report["conclusion"] == "incomplete" else "finds faults"
            found.append(f"{rig} is not shown to conform: the report {report['number']} {state}.")
        grave = (row for row in run["rig_findings"] if row["key"] in _DEPARTURES)
        found += [wording(row, with_remedy=False) for row in grave]
    found += filter(None, map(_fault_of, facts.get("instruments", [])))
    if changed := [run["name"] for run in counted if run["rig_changed"]]:
        found.append(
            f"The rig's records have changed since these were computed: {', '.join(changed)}."
        )
    return list(dict.fromkeys(found))


def _fault_of(instrument: LineInstrumentFacts) -> str:
    name = f"{Instrument.Kind(instrument['kind']).label} {instrument['code']}"
    certificate, day = instrument["certificate"], instrument["last_used_on"]
    if certificate is None:
        return f"{name} had no certificate on {day}, so its uncertainty is not included."
    if certificate["due_on"] < day:
        return f"Overdue: {name}, due {certificate['due_on']}."
    return "" if instrument["in_service"] else f"{name} was read on {day}, after it was retired."


def questions(snapshot: CertificateSnapshot) -> list[Question]:
    """Return what the signer must answer about the result. All of it is printed."""
    topics = review.summary(shown(snapshot), with_remedy=False)
    asked = [Question(topic.key, topic.heading, topic.lines) for topic in topics]
    if _is_changed_since_measured(snapshot):
        line = "The results are those before the adjustment or repair. No run as left counts."
        asked.insert(0, Question("not-measured-as-left", "Not measured as left", [line]))
    return asked


def reservations(snapshot: CertificateSnapshot) -> str:
    """Name the topics beside the verdict, so that nobody stops reading before the deviations."""
    headings = [question.heading for question in questions(snapshot)]
    topics = "; ".join(heading[0].lower() + heading[1:] for heading in headings)
    return f"Read the results with the deviations below: {topics}." if topics else ""


def cautions(snapshot: CertificateSnapshot) -> list[str]:
    """Return what the first page says of the result, beside the signer's questions."""
    lines = review.remarks(shown(snapshot), with_remedy=False)
    left_out = [run["name"] for run in runs(snapshot) if run["excluded"]]
    tests = snapshot["facts"].get("zero_tests", [])
    left_out += [f"Zero test {test['id']}" for test in tests if test["void_reason"]]
    if left_out:
        lines.append(f"Left out, for the reasons given under “Runs”: {', '.join(left_out)}.")
    return lines


def findings(snapshot: CertificateSnapshot) -> list[str]:
    """Return the further findings that a customer is told, each with its clause."""
    rows = review.other_findings(shown(snapshot), for_the_lab=False)
    return [f"{row['clause']}. {row['message']}" for row in rows]


def zero_tests(snapshot: CertificateSnapshot) -> list[str]:
    sentences = []
    for row in point_sheets.zero_rows(shown(snapshot)):
        judged = f" Limit {row['limit']}: {row['verdict']}." if row["verdict"] else ""
        sentences.append(
            f"{row['name']}, {row['stage'].lower()}: at rest for {row['duration']}, the meter "
            f"showed {row['shown']}.{judged}"
        )
    return sentences


def method(snapshot: CertificateSnapshot) -> str:
    view = shown(snapshot)
    ways = dict.fromkeys(_way_of(view, run) for run in view.runs if not run["excluded"])
    text = f"Comparison with {'; and with '.join(ways)}. Uncertainty by ISO 5168:2005, annex H."
    procedure = snapshot["facts"]["job"]["procedure"]
    return f"{text} Procedure: {procedure}" if procedure else text


def _way_of(view: Shown, run: RunRow) -> str:
    """ISO 4185 keeps the flow running, so a standing start claims only its way to find a mass."""
    if view.is_version_1:
        return (
            f"the weighing method of ISO 4185:1980, with {view.given['start_stop']} start and stop"
        )
    if run["standing"]:
        return (
            "a weighed quantity, with standing start and stop: the flow is started and stopped "
            "for each run, and the mass is found as in ISO 4185:1980"
        )
    weighing = view.given["rigs"][run["basis"]].get("weighing", "diverter")
    is_dynamic = "record" in cast(dict, run)["run"] or weighing == "counterpoise"
    kind = "dynamic" if is_dynamic else "static"
    return f"the {kind} weighing method of ISO 4185:1980, with flying start and stop"


def work_days(snapshot: CertificateSnapshot) -> list[str]:
    """Return the first and the last day of the work."""
    tests = snapshot["facts"].get("zero_tests", [])
    times = [run["measured_at"] for run in runs(snapshot, counted=True)]
    times += [test["measured_at"] for test in tests if not test["void_reason"]]
    days = sorted(formats.moment(time)[:10] for time in times)
    return [days[0], days[-1]]


def headline(snapshot: CertificateSnapshot) -> str:
    """Return the verdict in words. It is empty if no limit applies."""
    result = shown(snapshot).result
    if not result["verdict"]:
        return ""
    words = VERDICTS[result["verdict"]][0]
    if result["stages"][-1]["stage"] == "as-left":
        return f"{words} as left"
    return f"{words} as found" if _is_changed_since_measured(snapshot) else words


def _is_changed_since_measured(snapshot: CertificateSnapshot) -> bool:
    view, adjusted = shown(snapshot), bool(snapshot["facts"]["calibration"]["adjustment"])
    return adjusted and not view.is_version_1 and view.result["stages"][-1]["stage"] == "as-found"


def verdict_as_found(snapshot: CertificateSnapshot) -> str:
    """After an adjustment the owner must also see how the meter had been measuring."""
    stages = shown(snapshot).result["stages"]
    found = stages[0]["verdict"] if len(stages) > 1 else None
    return f"As found, {VERDICTS[found][1]} (section 2)." if found else ""


def scope(snapshot: CertificateSnapshot) -> str:
    """Return which results the statement of conformity is about, and which of them fail."""
    view = shown(snapshot)
    stage = view.result["stages"][-1]
    points = stage["points"]
    judged = [view.point_name(point) for point in points if point["verdict"]]
    failed = [view.point_name(point) for point in points if point["verdict"] in FAILING]
    zeros = {
        t["verdict"] for t in view.result.get("zero_tests", []) if t["stage"] == stage["stage"]
    }
    subjects = []
    if judged:
        subjects.append(f"the mean errors {stage_name(stage).lower()} at {', '.join(judged)}")
    if zeros - {None}:
        subjects.append("the zero test")
    sentences = []
    if subjects and stage["verdict"] == "incomplete":
        sentences.append(f"Nothing fails among {', and '.join(subjects)}, but that is not enough.")
    elif subjects:
        sentences.append(f"This applies to {', and to '.join(subjects)}.")
    if failed:
        sentences.append(f"The meter fails at {', '.join(failed)}.")
    if "fail" in zeros:
        sentences.append("The meter fails the zero test.")
    if unjudged := len(points) - len(judged):
        sentences.append(f"The limits do not cover {unjudged} of the flows measured.")
    return " ".join(sentences)


def decision_rule(snapshot: CertificateSnapshot) -> str:
    view = shown(snapshot)
    rule, symbol = view.given["rule"], "U_CS" if view.given["judged_with"] == "single" else "U_CM"
    sentences = [RULES[rule], f"Unrounded values decide, with {symbol} as U."]
    if rule == "simple" and not view.is_version_1:
        sentences.insert(1, "No point passes whose expanded uncertainty U reaches its limit.")
    elif rule == "simple":
        sentences[1] = "Unrounded values decide."
    if view.given.get("zero_limit") is not None:
        sentences.append("A zero test passes if it is within its limit.")
    return " ".join(sentences)


def statement(snapshot: CertificateSnapshot) -> str:
    """Return the statement of conformity without its headline: its scope and its rule."""
    return f"{scope(snapshot)} Decision rule: {decision_rule(snapshot)}".strip()


def used_bases(snapshot: CertificateSnapshot) -> dict[int, BasisFacts]:
    """Return the states of the rig on which counted runs were made, by their places."""
    places = sorted({run["basis"] for run in runs(snapshot, counted=True)})
    return {place: snapshot["facts"]["bases"][place] for place in places}


def instruments(snapshot: CertificateSnapshot) -> list[InstrumentFacts]:
    """Return the rig's instruments and standards, and then the instruments at the meter."""
    of_rig = (each for basis in used_bases(snapshot).values() for each in basis["instruments"])
    return [*each_once(of_rig), *snapshot["facts"].get("instruments", [])]


def each_once(rows: Iterable[T]) -> list[T]:
    every = list(rows)
    return [row for index, row in enumerate(every) if row not in every[:index]]
