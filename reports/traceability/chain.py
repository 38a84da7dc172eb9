"""What a certificate depends on, down to each weight."""

from collections.abc import Iterator

from typing_extensions import TypedDict

from flowlab.metrology.core.spec import JsonObject
from installations.facts import CheckFacts, InstrumentFacts
from installations.models import Basis, Check
from reports.certificates.facts import LineInstrumentFacts, VerificationFacts
from reports.format import Snapshot
from reports.models import Report


class TracedCheck(CheckFacts):
    weights: list[InstrumentFacts]
    """The standard weights with which the check was made."""


class TracedState(TypedDict):
    """One state of the rig, with the runs that were made in it."""

    runs: list[int]
    verification: VerificationFacts | None
    """The signed verification report that covers its checks."""
    instruments: list[InstrumentFacts]
    checks: list[TracedCheck]


class UpstreamState(TracedState):
    """A state of a rig on which the lab calibrated a master meter or a volumetric tank."""

    reference: str
    """The code of that master or tank."""
    installation: str
    report: int | None
    """A master's signed certificate."""
    number: str


class Trace(TypedDict):
    """All that a document depends on."""

    states: list[TracedState]
    upstream: list[UpstreamState]
    """How its references were calibrated, and theirs in turn, back to a weighing."""
    line_instruments: list[LineInstrumentFacts]
    """The thermometer, pressure gauge, ammeter or counter that was read at the meter."""


def trace(report: Report) -> Trace:
    states = chain(report)
    return {
        "states": states,
        "upstream": list(_upstream(states, set())),
        "line_instruments": line_instruments(report.snapshot),
    }


def _upstream(states: list[TracedState], seen: set[int]) -> Iterator[UpstreamState]:
    for instrument in (each for state in states for each in state["instruments"]):
        certificate = instrument["certificate"]
        if not certificate or "origin" not in certificate or certificate["id"] in seen:
            continue
        seen.add(certificate["id"])
        origin = certificate["origin"]
        if "report" in origin:
            behind = chain(Report.objects.get(pk=origin["report"]))
        else:
            runs = [
                [f["run"] for f in origin["fills"] if f["basis"] == pk] for pk in origin["bases"]
            ]
            behind = _traced([Basis.objects.get(pk=pk).sources for pk in origin["bases"]], runs)
        for state in behind:
            yield {
                **state,
                "reference": instrument["code"],
                "installation": origin["installation"],
                "report": origin.get("report"),
                "number": certificate["number"],
            }
        yield from _upstream(behind, seen)


def line_instruments(snapshot: Snapshot) -> list[LineInstrumentFacts]:
    """Only a certificate has any, and none that methods version 1 computed."""
    found: list[LineInstrumentFacts] = snapshot["facts"].get("instruments", [])
    return found


def chain(report: Report) -> list[TracedState]:
    """Return each state of the rig, with its runs, its instruments, and its checks.

    All is as the document froze it. Only which check used which weights comes from the history.
    """
    facts, calculations = report.snapshot["facts"], report.snapshot["calculations"]
    states = facts.get("bases") or facts.get("tanks") or []
    given = calculations["calibration"]["input"]["runs"] if "bases" in facts else []
    runs = list(zip(facts.get("runs", []), given, strict=True))
    by_state = [[run["id"] for run, own in runs if own["rig"] == n] for n in range(len(states))]
    return _traced(states, by_state)


def _traced(states: list[JsonObject], runs: list[list[int]]) -> list[TracedState]:
    ids = {check["id"] for state in states for check in state["checks"]}
    past = Check.history.filter(id__in=ids).values_list("id", "version", "standards")
    standards = {(pk, version): used for pk, version, used in past}
    links: list[TracedState] = []
    for place, state in enumerate(states):
        by_id = {each["id"]: each for each in state["instruments"]}
        used = [standards.get((check["id"], check["version"]), []) for check in state["checks"]]
        links.append(
            {
                "runs": runs[place],
                "verification": state.get("verification"),
                "instruments": [each for each in by_id.values() if each["kind"] != "weights"],
                "checks": [
                    check | {"weights": [by_id[pk] for pk in weights if pk in by_id]}
                    for check, weights in zip(state["checks"], used, strict=True)
                ],
            }
        )
    return links
