"""A certificate's sentences, from its snapshot alone. The PDF and the DCC share them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from calibrations.meters import point_sheets, review
from calibrations.meters.finding_text import finding_text, record_name
from calibrations.meters.services import BEFORE_LAST_ADJUSTMENT
from calibrations.meters.stated import StatedPoint
from flowlab.formatting import dates
from flowlab.metrology.meters.figures import PointResult
from installations.facts import InstrumentFacts
from reports import languages
from reports.certificates import procedure_wording, reference_wording, rig_wording, stages
from reports.certificates.facts import (
    BasisFacts,
    CertificateSnapshot,
)
from reports.certificates.view import counted_inputs, runs, shown
from reports.documents.base import Question

T = TypeVar("T")

UNCERTAINTY = gettext_noop(
    "Expanded uncertainties are for a coverage probability of about 95 %, with the coverage factor "
    "k stated for each. They include the rig's uncertainty at each flow, the meter's resolution "
    "and, unless marked otherwise, its repeatability. They do not include its stability over time."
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


def stated(snapshot: CertificateSnapshot, point: PointResult) -> StatedPoint:
    """Return a point's figures as they are printed."""
    return shown(snapshot).stated(point)


def departures(snapshot: CertificateSnapshot) -> list[str]:
    """Return what is wrong with the rig and the instruments."""
    facts, counted, found = snapshot["facts"], runs(snapshot, counted=True), []
    flow_unit = facts["job"]["flow_unit"]
    for run, given in zip(counted, counted_inputs(snapshot), strict=True):
        if reference_wording.is_weighed(snapshot, given):
            report = facts["bases"][run["basis"]]["verification"]
            found.append(rig_wording.lack_of_verification(facts["installation"]["code"], report))
        serious = (row for row in run["rig_findings"] if row["key"] in _DEPARTURES)
        found += [finding_text(row, flow_unit) for row in serious]
    found += map(rig_wording.fault_of, facts.get("instruments", []))
    found += reference_wording.departures(snapshot)
    if changed := [record_name(run["name"]) for run in counted if run["rig_changed"]]:
        sentence = _("The rig's records have changed since these runs were computed: %s.")
        found.append(sentence % ", ".join(changed))
    return list(dict.fromkeys(filter(None, found)))


def questions(snapshot: CertificateSnapshot) -> list[Question]:
    """Return what the signer must answer about the result. All of it is printed."""
    topics = review.summary(shown(snapshot), with_remedy=False)
    return [
        *stages.questions(snapshot),
        *(Question(topic.key, topic.heading, topic.lines) for topic in topics),
        *procedure_wording.questions(snapshot),
    ]


def reservations(snapshot: CertificateSnapshot) -> str:
    """Name the topics beside the verdict, so that nobody stops reading before the deviations."""
    topics = "; ".join(languages.within_sentence(each.heading) for each in questions(snapshot))
    return _("Read the results together with the deviations below: %s.") % topics if topics else ""


class LeftOut(NamedTuple):
    name: str
    label: str
    """The words that are printed before the reason."""
    reason: str


def left_out(snapshot: CertificateSnapshot) -> list[LeftOut]:
    """Return the runs and the zero tests that do not count."""
    found = []
    for run in runs(snapshot):
        if run["excluded"]:
            name, reason = record_name(run["name"]), run["exclusion"]
            # Flowlab writes this one reason itself. Any other was typed, and is not translated.
            reason = _(reason) if reason == BEFORE_LAST_ADJUSTMENT else reason
            found.append(LeftOut(name, _("%s is excluded") % name, reason))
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
    name = procedure_wording.named(snapshot)
    return f"{way(snapshot)} {_('Procedure')}: {name}" if name else way(snapshot)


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
    return " ".join(
        [*sentences, _("The uncertainty was evaluated according to ISO 5168:2005, annex H.")]
    )


def work_days(snapshot: CertificateSnapshot) -> list[str]:
    """Return the first and the last day of the work."""
    tests = snapshot["facts"].get("zero_tests", [])
    times = [run["measured_at"] for run in runs(snapshot, counted=True)]
    times += [test["measured_at"] for test in tests if not test["void_reason"]]
    days = sorted(dates.day(time) for time in times)
    return [days[0], days[-1]]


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
