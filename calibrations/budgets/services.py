"""Saving budgets, and starting and stopping Monte Carlo runs."""

import copy
import math
import secrets
from functools import partial
from typing import Any, cast

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _
from typing_extensions import TypedDict

from calibrations.budgets.models import Budget, Simulation
from calibrations.runs.models import Run
from flowlab import __version__, units
from flowlab.calc import METHODS_VERSION, parse
from flowlab.calc.registry import apply
from flowlab.history import services as history
from flowlab.jobs import services as jobs
from flowlab.metrology.budget import montecarlo, spec
from flowlab.metrology.budget.figures import BudgetResult
from flowlab.metrology.budget.linear import prepare
from flowlab.metrology.budget.of_run import run_budget
from flowlab.metrology.budget.results import compute
from flowlab.metrology.budget.trials import Plan
from flowlab.metrology.core.refusal import Refusal
from flowlab.metrology.core.rounding import plain
from flowlab.metrology.core.spec import JsonObject
from flowlab.metrology.rigs.rig_run import RunResult


def linear_result(definition: Any) -> BudgetResult:
    given = parse(spec.Budget, definition)
    if given.monte_carlo:
        raise Refusal(_("monte_carlo: leave it out, and start a simulation of the saved budget."))
    return apply(partial(compute, later=True), given)


def save_budget(budget: Budget, user: Any, reason: str = "", version: int | None = None) -> Budget:
    """Enter or correct a budget. One that cannot be computed is refused."""
    try:
        budget.result = linear_result(budget.definition)
    except Refusal as refusal:
        raise ValidationError({"definition": str(refusal)}) from refusal
    if isinstance(inputs := budget.definition["inputs"], dict):
        listed = [each | {"name": name} for name, each in inputs.items()]
        budget.definition = budget.definition | {"inputs": listed}
    budget.software, budget.methods = __version__, METHODS_VERSION
    if budget.pk:
        return history.correct(budget, user, reason, version)
    return history.create(budget, user)


def copy_of(budget: Budget) -> Budget:
    """Return a copy that is not saved yet."""
    return Budget(
        title=(_("Copy of %s") % budget.title)[:200],
        description=budget.description,
        refers_to=budget.refers_to,
        value_count=budget.value_count,
        definition=copy.deepcopy(budget.definition),
        copied_from=budget,
    )


class BudgetCase(TypedDict):
    name: str
    method: str
    input: JsonObject
    result: BudgetResult


def as_case(budget: Budget) -> BudgetCase:
    """Return the budget as a case for `flowlab calc`, with its stored result."""
    return {
        "name": budget.title,
        "method": "budget",
        "input": budget.definition,
        "result": budget.result,
    }


def definition_of_run(run: Run, flow: str) -> JsonObject:
    """Return a run's budget as a model, after checking that it gives the run's own uncertainty."""
    if not run.result:
        raise history.Conflict(_("This run has no result yet."))
    result = cast(RunResult, run.result)
    quantity, u_rel = units.VOLUME_FLOW, result["u_rel"]
    if flow == Simulation.Flow.MASS:
        quantity, u_rel = units.MASS_FLOW, result["mass_flow"]["u_rel"]
    definition = run_budget(result, flow, run.installation.display_units.get(quantity.name, ""))
    if not math.isclose(linear_result(definition)["u_rel"] or 0.0, u_rel, rel_tol=1e-6):
        raise ValidationError(_("The rows of this run's budget do not add up to its total."))
    return definition


def most_trials(definition: JsonObject, work: float, sampling: str = "random") -> int:
    return montecarlo.most_trials(Plan(prepare(parse(spec.Budget, definition))), work, sampling)


@transaction.atomic
def start_simulation(simulation: Simulation, user: Any) -> Simulation:
    if simulation.seed is None:
        simulation.seed = secrets.randbelow(10**9)
    simulation.clean_fields(exclude=[f.name for f in Simulation._meta.fields if not f.editable])
    simulation.clean()
    subject = simulation.subject
    history.hold([subject])
    subject.refresh_from_db()
    if subject.void_reason:
        raise history.Conflict(_("%s is void.") % subject)
    if subject.simulations.filter(
        result__isnull=True, job__status__in=["pending", "running"]
    ).exists():
        raise history.Conflict(
            _("A Monte Carlo simulation is already running. Wait for it, or cancel it.")
        )
    if isinstance(subject, Run):
        simulation.flow = simulation.flow or Simulation.Flow.VOLUME
        simulation.definition = definition_of_run(subject, simulation.flow)
    else:
        simulation.definition = subject.definition_without_sweep
    most = most_trials(simulation.definition, montecarlo.PATIENT, simulation.sampling)
    if (simulation.trials or 0) > most:
        raise ValidationError(
            {"trials": _("A model of this size may run at most %s trials.") % plain(most)}
        )
    simulation.subject_version, simulation.created_by = subject.version, user
    simulation.save()
    simulation.job = jobs.enqueue("budgets.simulate", simulation=simulation.pk)
    simulation.save(update_fields=["job"])
    return simulation


def cancel_simulation(simulation: Simulation) -> Simulation:
    if not (simulation.open and simulation.job and jobs.cancel(simulation.job)):
        raise history.Conflict(_("This simulation has already ended."))
    return Simulation.objects.get(pk=simulation.pk)
