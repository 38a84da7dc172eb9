"""The pages of Monte Carlo runs, and their panel on a budget or a flow run."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from calibrations.budgets import comparison, services
from calibrations.budgets.forms import SimulationForm
from calibrations.budgets.models import Budget, Simulation
from calibrations.runs.models import Run
from flowlab import access
from flowlab.history.services import Conflict
from flowlab.web.pages import FormPage, Page
from flowlab.web.sheets import Col, Sheet


def _new_simulation(subject: Budget | Run) -> Simulation:
    return Simulation(run=subject) if isinstance(subject, Run) else Simulation(budget=subject)


def _simulation_context(simulation: Simulation) -> dict[str, Any]:
    subject = simulation.subject
    if isinstance(subject, Budget):
        outdated = simulation.definition != subject.definition_without_sweep
    else:
        # Voiding a run raises its version by one, but changes no reading.
        version = subject.version - 1 if subject.void_reason else subject.version
        outdated = simulation.subject_version != version
    context: dict[str, Any] = {"simulation": simulation, "outdated": outdated}
    if simulation.result:
        context.update(comparison.context(simulation.result))
    return context


def panel(subject: Budget | Run) -> dict[str, Any]:
    latest = list(subject.simulations.select_related("job", "created_by").order_by("-pk")[:11])
    columns = [
        Col(str, _("Earlier simulation"), link=True),
        Col("created_at", _("Started")),
        Col("result.monte_carlo.trials", _("Trials")),
        Col(lambda each: str(each.seed), _("Seed"), numeric=True),
        Col("result.monte_carlo.confirms_linear", _("Linear budget confirmed")),
        Col("status", _("Status"), badge=True),
    ]
    of_run = isinstance(subject, Run)
    return (_simulation_context(latest[0]) if latest else {}) | {
        "of_run": of_run,
        "form": SimulationForm(instance=_new_simulation(subject)),
        "start": reverse("run-simulate" if of_run else "budget-simulate", args=[subject.pk]),
        "earlier": Sheet("", columns, latest[1:]) if latest[1:] else None,
    }


class StartSimulationView(FormPage):
    title = _("Check by Monte Carlo")
    submit = _("Run Monte Carlo")

    def get_parents(self) -> list[Any]:
        return [self.record]

    def get_forms(self, **bound: Any) -> list[Any]:
        return [SimulationForm(instance=_new_simulation(self.record), **bound)]

    def save(self, *parts: Any) -> str:
        services.start_simulation(parts[0].instance, self.user)
        return f"{self.record.get_absolute_url()}#monte-carlo"


class SimulationDetailView(Page):
    """One Monte Carlo run. htmx gets its progress, and is told to load the page once it ends."""

    access = access.READ
    model = Simulation

    def get(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.htmx and not self.record.open:
            return HttpResponseClientRefresh()
        self.template_name = f"budgets/{'progress' if request.htmx else 'simulation'}.html"
        return super().get(request, *args, **kwargs)

    def get_title(self) -> Any:
        return str(self.record)

    def get_parents(self) -> list[Any]:
        return [self.record.subject]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**_simulation_context(self.record), **kwargs)


@access.allow(access.RECORD)
def cancel(request: Any, pk: int) -> HttpResponse:
    simulation = get_object_or_404(Simulation, pk=pk)
    if request.method == "POST":
        try:
            services.cancel_simulation(simulation)
        except Conflict as conflict:
            messages.warning(request, conflict.messages[0])
    return redirect(f"{simulation.subject.get_absolute_url()}#monte-carlo")
