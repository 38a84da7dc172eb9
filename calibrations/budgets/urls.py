from django.urls import path

from calibrations.budgets import simulation_views, views
from calibrations.budgets.models import Budget
from calibrations.budgets.simulation_views import SimulationDetailView, StartSimulationView
from calibrations.budgets.tools import CalculatorView
from calibrations.runs.models import Run
from flowlab.web.pages import record_routes

urlpatterns = [
    path("budgets/", views.BudgetListView.as_view(), name="budgets"),
    path("budgets/new/", views.BudgetFormView.as_view(), name="budget-new"),
    path("budgets/preview/", views.preview, name="budget-preview"),
    path("budgets/rearrange/", views.rearrange, name="budget-rearrange"),
    *record_routes("budgets", "budget", views.BudgetDetailView, views.BudgetFormView),
    path("budgets/<int:pk>/export/", views.export, name="budget-export"),
    path(
        "budgets/<int:pk>/simulate/",
        StartSimulationView.as_view(model=Budget),
        name="budget-simulate",
    ),
    path("runs/<int:pk>/simulate/", StartSimulationView.as_view(model=Run), name="run-simulate"),
    path("simulations/<int:pk>/", SimulationDetailView.as_view(), name="simulation"),
    path("simulations/<int:pk>/cancel/", simulation_views.cancel, name="simulation-cancel"),
    path("calculations/", CalculatorView.as_view(), name="calculators"),
    path("calculations/<slug:tool>/", CalculatorView.as_view(), name="calculator"),
]
