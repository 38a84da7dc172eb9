"""A certificate's sentences, from its snapshot alone. The PDF and the DCC share them."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple, TypeVar, cast

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibrations.meters import point_sheets, review
from calibrations.meters.display import RunRow, Shown
from calibrations.meters.finding_text import finding_text, record_name
from calibrations.meters.stated import StatedPoint
from flowlab.formatting import formats
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.meters.figures import PointResult
from flowlab.metrology.meters.verdicts import FAILING
from installations.facts import InstrumentFacts
from reports import languages
from reports.certificates import procedure_wording, reference_wording, rig_wording
from reports.certificates.contents import CALCULATION
from reports.certificates.facts import (
    BasisFacts,
    CertificateSnapshot,
    RunFacts,
)
from reports.documents.base import Question

T = TypeVar("T")

RULES = {
    "simple": gettext_noop(
        "Simple acceptance (ILAC G8): an error within its limit passes, and any other fails."
    ),
    "guard-band": gettext_noop(
        "Acceptance with a guard band (ILAC G8): an error passes if it is within its limit by at "
        "least the expanded uncertainty U, and otherwise fails."
    ),
    "non-binary": gettext_noop(
        "Non-binary, with a guard band (ILAC G8): an error passes if it is within its limit by at "
        "least the expanded uncertainty U, and conditionally passes if by less. Beyond the limit "
        "by up to U it conditionally fails, and by more it fails."
    ),
}
VERDICTS = {
    "pass": (gettext_noop("The meter conforms"), gettext_noop("As found, it conformed.")),
    "conditional-pass": (
        gettext_noop("The meter conforms conditionally"),
        gettext_noop("As found, it conformed conditionally."),
    ),
    "incomplete": (
        gettext_noop("Incomplete: the meter is not shown to conform"),
        gettext_noop("As found, it was not shown to conform."),
    ),
    "conditional-fail": (
        gettext_noop("The meter conditionally does not conform"),
        gettext_noop("As found, it conditionally did not conform."),
    ),
    "fail": (
        gettext_noop("The meter does not conform"),
        gettext_noop("As found, it did not conform."),
    ),
}
"""As the headline, and of the meter as it was found."""
UNCERTAINTY = gettext_noop(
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


def counted_inputs(snapshot: CertificateSnapshot) -> list[JsonObject]:
    """Return the runs that count, as the method's input has them."""
    return [run for run in shown(snapshot).given["runs"] if not run["excluded"]]


def departures(snapshot: CertificateSnapshot) -> list[str]:
    """Return what is amiss with the rig and the instruments."""
    facts, counted, found = snapshot["facts"], runs(snapshot, counted=True), []
    flow_unit = facts["job"]["flow_unit"]
    for run, given in zip(counted, counted_inputs(snapshot), strict=True):
        if reference_wording.is_weighed(snapshot, given):
            report = facts["bases"][run["basis"]]["verification"]
            found.append(rig_wording.lack_of_verification(facts["installation"]["code"], report))
        grave = (row for row in run["rig_findings"] if row["key"] in _DEPARTURES)
        found += [finding_text(row, flow_unit) for row in grave]
    found += map(rig_wording.fault_of, facts.get("instruments", []))
    found += reference_wording.departures(snapshot)
    if changed := [record_name(run["name"]) for run in counted if run["rig_changed"]]:
        sentence = _("The rig's records have changed since these were computed: %s.")
        found.append(sentence % ", ".join(changed))
    return list(dict.fromkeys(filter(None, found)))


def questions(snapshot: CertificateSnapshot) -> list[Question]:
    """Return what the signer must answer about the result. All of it is printed."""
    topics = review.summary(shown(snapshot), with_remedy=False)
    asked = [Question(topic.key, topic.heading, topic.lines) for topic in topics]
    if _is_changed_since_measured(snapshot):
        line = _("The results are those before the adjustment or repair. No run as left counts.")
        asked.insert(0, Question("not-measured-as-left", _("Not measured as left"), [line]))
    if late := ", ".join(_found_after_adjustment(snapshot)):
        line = _("These count as found, but were measured after a run as left: %s.") % late
        asked.insert(0, Question("stage-order", _("The order of the stages"), [line]))
    if early := ", ".join(_left_before_second_adjustment(snapshot)):
        line = _("These count as left, but the adjustment on record was changed after them: %s.")
        asked.insert(0, Question("adjusted-again", _("A second adjustment"), [line % early]))
    return [*asked, *procedure_wording.questions(snapshot)]


def _left_before_second_adjustment(snapshot: CertificateSnapshot) -> list[str]:
    """Return the earlier runs as left, if later ones may be of a meter that was set anew."""
    if not (at := snapshot["facts"].get("adjusted_again_at")):
        return []
    changed = datetime.fromisoformat(at)
    left = [run for run in runs(snapshot, counted=True) if run["stage"] == "as-left"]
    early = [run for run in left if datetime.fromisoformat(run["measured_at"]) < changed]
    return [record_name(run["name"]) for run in early] if len(early) < len(left) else []


def _found_after_adjustment(snapshot: CertificateSnapshot) -> list[str]:
    """The bench refuses such a run, but a program or a correction can make one."""
    counted = [] if shown(snapshot).is_version_1 else runs(snapshot, counted=True)
    timed = [(datetime.fromisoformat(run["measured_at"]), run) for run in counted]
    adjusted = min((time for time, run in timed if run["stage"] == "as-left"), default=None)
    return [
        record_name(run["name"])
        for time, run in timed
        if adjusted and run["stage"] == "as-found" and time > adjusted
    ]


def reservations(snapshot: CertificateSnapshot) -> str:
    """Name the topics beside the verdict, so that nobody stops reading before the deviations."""
    topics = "; ".join(languages.within_sentence(each.heading) for each in questions(snapshot))
    return _("Read the results with the deviations below: %s.") % topics if topics else ""


class LeftOut(NamedTuple):
    name: str
    label: str
    """The words that stand before the reason."""
    reason: str


def left_out(snapshot: CertificateSnapshot) -> list[LeftOut]:
    """Return the runs and the zero tests that do not count."""
    found = []
    for run in runs(snapshot):
        if run["excluded"]:
            name = record_name(run["name"])
            found.append(LeftOut(name, _("%s is excluded") % name, run["exclusion"]))
    for test in snapshot["facts"].get("zero_tests", []):
        if test["void_reason"]:
            name = _("Zero test %s") % test["id"]
            found.append(LeftOut(name, _("%s is void") % name, test["void_reason"]))
    return found


def cautions(snapshot: CertificateSnapshot, *, short: bool = False) -> list[str]:
    """Return what the first page says of the result, beside the signer's questions."""
    lines = review.remarks(shown(snapshot), with_remedy=False)
    if names := ", ".join(each.name for each in left_out(snapshot)):
        sentence = _("Left out, for the reasons given under “Runs”: %s.")
        if short:
            sentence = _("Left out, for the reasons given under “Results”: %s.")
        lines.append(sentence % names)
    sentence = _("This certificate replaces No. %s, which was withdrawn.")
    return lines + [sentence % number for number in snapshot["facts"].get("withdrawn", [])]


def findings(snapshot: CertificateSnapshot) -> list[str]:
    """Return the further findings that a customer is told, each with its clause."""
    rows = review.other_findings(shown(snapshot), for_the_lab=False)
    return [f"{row['clause']}. {row['message']}" for row in rows]


def zero_tests(snapshot: CertificateSnapshot) -> list[str]:
    sentences = []
    for row in point_sheets.zero_rows(shown(snapshot)):
        names = row | {"stage": languages.within_sentence(row["stage"])}
        text = (
            _("%(name)s, %(stage)s: at rest for %(duration)s, the meter showed %(shown)s.") % names
        )
        if row["verdict"]:
            judged = {"limit": row["limit"], "verdict": _(row["verdict"])}
            text += " " + _("Limit %(limit)s: %(verdict)s.") % judged
        sentences.append(text)
    return sentences


def method(snapshot: CertificateSnapshot) -> str:
    """Return the method with the lab's procedure."""
    name = procedure(snapshot)
    return f"{way(snapshot)} {_('Procedure')}: {name}" if name else way(snapshot)


def procedure(snapshot: CertificateSnapshot) -> str:
    return procedure_wording.named(snapshot)


def way(snapshot: CertificateSnapshot) -> str:
    """Say with what the meter was compared, and by which standards."""
    view, counted = shown(snapshot), runs(snapshot, counted=True)
    flows: dict[str, list[str]] = defaultdict(list)
    inputs = counted_inputs(snapshot)
    for run, given in zip(counted, inputs, strict=True):
        text = reference_wording.way_of(snapshot, given) or rig_wording.way_of_weighing(view, run)
        flows[text].append(view.planned_text(given["planned_m3_s"], given.get("direction", "")))
    ways = list(flows)
    if len({reference_wording.is_weighed(snapshot, given) for given in inputs}) > 1:
        # ISO 4185 holds only for the flows that were weighed, so each way names its own.
        where = _("This method was used at %s.")
        ways = [f"{text} {where % '; '.join(each_once(own))}" for text, own in flows.items()]
    sentences = [*ways, *reference_wording.method_notes(snapshot)]
    return " ".join([*sentences, _("Uncertainty by ISO 5168:2005, annex H.")])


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
    words = _(VERDICTS[result["verdict"]][0])
    if result["stages"][-1]["stage"] == "as-left":
        return _("%s as left") % words
    return _("%s as found") % words if _is_changed_since_measured(snapshot) else words


def _is_changed_since_measured(snapshot: CertificateSnapshot) -> bool:
    view, adjusted = shown(snapshot), bool(snapshot["facts"]["calibration"]["adjustment"])
    return adjusted and not view.is_version_1 and view.result["stages"][-1]["stage"] == "as-found"


def verdict_as_found(snapshot: CertificateSnapshot) -> str:
    """After an adjustment the owner must also see how the meter had been measuring."""
    stages = shown(snapshot).result["stages"]
    found = stages[0]["verdict"] if len(stages) > 1 else None
    return _(VERDICTS[found][1]) if found else ""


def scope(snapshot: CertificateSnapshot, *, short: bool = False) -> str:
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
    as_left = stage["stage"] == "as-left"
    if short and len(judged) == len(points):
        in_table = _("the mean errors as found in the table")
        subjects.append(_("the mean errors as left in the table") if as_left else in_table)
    elif judged:
        errors = (
            _("the mean errors as left at %s") if as_left else _("the mean errors as found at %s")
        )
        subjects.append(errors % ", ".join(judged))
    if zeros - {None}:
        subjects.append(_("the zero test"))
    sentences = []
    if len(subjects) == 2:
        subjects = [_("%(errors)s, and %(zero)s") % {"errors": subjects[0], "zero": subjects[1]}]
    if subjects and stage["verdict"] == "incomplete":
        sentences.append(_("Nothing fails among %s, but that is not enough.") % subjects[0])
    elif subjects:
        sentences.append(_("This applies to %s.") % subjects[0])
    if failed:
        sentences.append(_("The meter fails at %s.") % ", ".join(failed))
    if "fail" in zeros:
        sentences.append(_("The meter fails the zero test."))
    review_items = view.result.get("review", [])
    if any(
        (item["topic"], item["stage"]) == ("same-sign", stage["stage"]) for item in review_items
    ):
        sentences.append(_("The meter fails the rule on errors of one sign."))
    if unjudged := len(points) - len(judged):
        sentences.append(_("The limits do not cover %d of the flows measured.") % unjudged)
    return " ".join(sentences)


def decision_rule(snapshot: CertificateSnapshot, *, short: bool = False) -> str:
    """The short layout prints only the U that decides, so it need not name it."""
    view = shown(snapshot)
    rule, symbol = view.given["rule"], "U_CS" if view.given["judged_with"] == "single" else "U_CM"
    sentences = [_(RULES[rule]), _("Unrounded values decide, with %s as U.") % symbol]
    if short or (rule == "simple" and view.is_version_1):
        sentences[1] = _("Unrounded values decide.")
    if rule == "simple" and not view.is_version_1:
        sentences.insert(1, _("No point passes whose expanded uncertainty U reaches its limit."))
    if view.given.get("same_sign_rule"):
        sentences.append(_("If all errors have one sign, one must be within half its limit."))
    if view.given.get("zero_limit") is not None:
        sentences.append(_("A zero test passes if it is within its limit."))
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
