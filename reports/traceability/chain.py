"""What a certificate rests on, down to each weight."""

from flowlab.metrology.core.spec import JsonObject
from installations.models import Check
from reports.models import Report


def chain(report: Report) -> list[JsonObject]:
    """For each state of the rig: its runs, its instruments, and its checks with their weights.

    All is as the document froze it, but for which check used which weights.
    """
    facts, calculations = report.snapshot["facts"], report.snapshot["calculations"]
    states = facts.get("bases") or facts.get("tanks") or []
    ids = {check["id"] for state in states for check in state["checks"]}
    past = Check.history.filter(id__in=ids).values_list("id", "version", "standards")
    standards = {(pk, version): used for pk, version, used in past}
    given = calculations["calibration"]["input"]["runs"] if "bases" in facts else []
    runs = list(zip(facts.get("runs", []), given, strict=True))
    links = []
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
