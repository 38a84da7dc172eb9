import django_filters

from calibrations.budgets.models import Budget, Simulation
from flowlab.api.viewsets import RecordFilter


class BudgetFilter(RecordFilter):
    class Meta:
        model = Budget
        fields: list[str] = []


class SimulationFilter(django_filters.FilterSet):
    class Meta:
        model = Simulation
        fields = ["budget", "run"]
