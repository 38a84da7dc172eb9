from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from calibrations.budgets import display, services
from calibrations.budgets.filters import BudgetFilter, SimulationFilter
from calibrations.budgets.models import Budget, Simulation
from calibrations.budgets.presets import PRESETS
from flowlab.api.idempotency import idempotent
from flowlab.api.serializers import RecordSerializer, Strict
from flowlab.api.typed import InputField, ResultField, typed
from flowlab.api.viewsets import Creatable, RecordViewSet
from flowlab.metrology.budget import spec
from flowlab.metrology.budget.figures import BudgetResult


class BudgetSerializer(RecordSerializer):
    definition = InputField(spec.Budget, help_text="The input of the method `budget`.")
    result = ResultField(BudgetResult, help_text="As the method `budget` gives it.")
    statement = serializers.SerializerMethodField()

    class Meta:
        model = Budget
        fields = [
            "title",
            "description",
            "refers_to",
            "value_count",
            "definition",
            "copied_from",
            "result",
            "statement",
            "software",
            "methods",
        ]

    def get_statement(self, budget: Budget) -> str | None:
        if budget.result["u"] is None:
            return None
        return display.statement(budget.result, budget.refers_to, budget.value_count)


class BudgetCopySerializer(Strict):
    title = serializers.CharField(max_length=200, required=False)


class TemplateSerializer(serializers.Serializer):
    title = serializers.CharField()
    description = serializers.CharField()
    definition = InputField(spec.Budget)


class BudgetViewSet(RecordViewSet):
    """Uncertainty budgets. Each is computed as it is saved."""

    queryset = Budget.objects.all()
    serializer_class = BudgetSerializer
    filterset_class = BudgetFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        services.save_budget(record, self.user)

    def save_correction(self, record: Any, extra: dict[str, Any]) -> None:
        services.save_budget(record, self.user, extra.get("reason", ""), extra.get("version"))

    @extend_schema(responses=TemplateSerializer(many=True), filters=False)
    @action(detail=False, pagination_class=None)
    def templates(self, request: Any) -> Response:
        """Budgets to start from. Each can be posted as it is."""
        return Response(TemplateSerializer(list(PRESETS.values()), many=True).data)

    @extend_schema(request=BudgetCopySerializer, responses={201: BudgetSerializer})
    @action(detail=True, methods=["post"])
    @idempotent
    def copy(self, request: Any, pk: str) -> Response:
        """A new budget with the same definition."""
        copy = services.copy_of(self.get_object())
        copy.title = BudgetCopySerializer(data=request.data).checked().get("title", copy.title)
        return self.answer(services.save_budget(copy, self.user), 201)

    @extend_schema(responses={200: typed(services.BudgetCase)})
    @action(detail=True)
    def export(self, request: Any, pk: str) -> Response:
        """The budget as a case for `flowlab calc`, with its stored result."""
        return Response(services.as_case(self.get_object()))


class SimulationSerializer(RecordSerializer):
    status = serializers.ChoiceField(
        ["pending", "running", "done", "failed", "cancelled"], read_only=True
    )
    progress = serializers.FloatField(read_only=True, help_text="From 0 to 1.")
    definition = InputField(spec.Budget, read_only=True)
    result = ResultField(BudgetResult, allow_null=True, help_text="As `budget`.")

    class Meta:
        model = Simulation
        fields = [
            "budget",
            "run",
            "flow",
            "trials",
            "seed",
            "sampling",
            "status",
            "progress",
            "result",
            "error",
            "subject_version",
            "definition",
            "software",
            "created_at",
            "created_by",
        ]


class SimulationViewSet(Creatable, viewsets.ReadOnlyModelViewSet):
    """Monte Carlo runs of a `budget` or of a flow `run`. A task computes each."""

    queryset = Simulation.objects.select_related("job")
    serializer_class = SimulationSerializer
    filterset_class = SimulationFilter

    def save_new(self, record: Any, extra: dict[str, Any]) -> None:
        services.start_simulation(record, self.user)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Any, pk: str) -> Response:
        """Stop a run that is pending or running."""
        return self.answer(services.cancel_simulation(self.get_object()))


router = SimpleRouter()
router.register("budgets", BudgetViewSet, "budget")
router.register("simulations", SimulationViewSet, "simulation")
urlpatterns = router.urls
