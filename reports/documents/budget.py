"""An uncertainty budget as a signed document (ISO 5168, 10.2)."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from typing_extensions import TypedDict

from calibrations.budgets import comparison, display, services
from calibrations.budgets.models import Budget
from flowlab.metrology.budget.figures import BudgetResult
from flowlab.metrology.budget.montecarlo import QUICK
from flowlab.metrology.core.spec import JsonObject
from flowlab.refusals import Mendable
from reports import links
from reports.documents.base import Contents, DocumentKind
from reports.format import Snapshot


class BudgetFacts(TypedDict):
    title: str
    description: str
    refers_to: str
    """What the uncertainty applies to: `single`, `mean` or `curve`."""
    value_count: int | None
    """How many values the mean or the curve depends on."""
    prepared_at: str
    people: list[str]
    """Everyone who entered or edited the budget."""


def contents(budget: Budget, options: JsonObject) -> Contents:
    """Include the latest Monte Carlo run, so that a bad verdict cannot be left out."""
    definition = budget.definition
    if simulation := budget.current_simulation():
        # The document computes it again from its seed, and that must stay quick.
        most = services.most_trials(definition, QUICK, simulation.sampling)
        trials = min(simulation.result["monte_carlo"]["trials"], most)
        asked: JsonObject = {"trials": trials, "seed": simulation.seed}
        if simulation.sampling != simulation.Sampling.RANDOM:
            asked["sampling"] = simulation.sampling
        definition = definition | {"monte_carlo": asked}
    elif budget.result["u"] is None:
        message = _("This model has no linear budget. Run Monte Carlo first.")
        raise ValidationError(Mendable(message, links.to_record(budget)))
    people = budget.history.exclude(history_user=None).values_list("history_user__name", flat=True)
    facts: BudgetFacts = {
        "title": budget.title,
        "description": budget.description,
        "refers_to": budget.refers_to,
        "value_count": budget.value_count,
        "prepared_at": budget.modified_at.isoformat(timespec="seconds"),
        "people": sorted(set(people)),
    }
    return Contents(
        subject_name=budget.title,
        installation=None,
        facts=facts,
        calculations={"budget": ("budget", definition)},
        measurements=[budget],
    )


def context(snapshot: Snapshot[BudgetFacts]) -> dict[str, Any]:
    facts, calculation = snapshot["facts"], snapshot["calculations"]["budget"]
    definition, result = calculation["input"], calculation["result"]
    shown = display.context(result, facts["refers_to"], facts["value_count"])
    return {
        "facts": facts,
        "halves": display.halves(shown["table"]) if "table" in shown else [],
        "model": definition["model"],
        "sweep": display.sweep(definition, result),
        **shown,
        **(comparison.context(result) if "monte_carlo" in result else {}),
    }


def departures(snapshot: Snapshot[BudgetFacts]) -> list[str]:
    result: BudgetResult = snapshot["calculations"]["budget"]["result"]
    found = result.get("monte_carlo")
    if found and not (found["decisive"] and found["confirms_linear"]):
        return ["Monte Carlo does not confirm the linear budget (JCGM 101, clause 8)."]
    return []


KINDS = [
    DocumentKind(
        slug="budget",
        title=_("Uncertainty budget"),
        prefix="UB",
        ending=_("End of budget"),
        template="documents/budget.html",
        subject_key="budget",
        subject_model=Budget,
        contents=contents,
        context=context,
        departures=departures,
    )
]
