"""What a certificate rests on, down to each weight."""

from typing_extensions import TypedDict

from installations.facts import CheckFacts, InstrumentFacts
from installations.models import Check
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


class Trace(TypedDict):
    """All that a document rests on."""

    states: list[TracedState]
    line_instruments: list[LineInstrumentFacts]
    """The thermometer, pressure gauge, ammeter or counter that was read at the meter."""


def trace(report: Report) -> Trace:
    return {"states": chain(report), "line_instruments": line_instruments(report.snapshot)}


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
    ids = {check["id"] for state in states for check in state["checks"]}
    past = Check.history.filter(id__in=ids).values_list("id", "version", "standards")
    standards = {(pk, version): used for pk, version, used in past}
    given = calculations["calibration"]["input"]["runs"] if "bases" in facts else []
    runs = list(zip(facts.get("runs", []), given, strict=True))
    links: list[TracedState] = []
    for place, state in enumerate(states):
        by_id = {each["id"]: each for each in state["instruments"]}
        used = [standards.get((check["id"], check["version"]), []) for check in state["checks"]]
        links.append(
            {
                "runs": [run["id"] for run, own in runs if own["rig"] == place],
                "verification": state.get("verification"),
                "instruments": [each for each in by_id.values() if each["kind"] != "weights"],
                "checks": [
                    check | {"weights": [by_id[pk] for pk in weights if pk in by_id]}
                    for check, weights in zip(state["checks"], used, strict=True)
                ],
            }
        )
    return links
