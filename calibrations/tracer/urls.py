from typing import Any

from django.urls import URLPattern, path

from calibrations.tracer import views
from calibrations.tracer.planning import PlanView
from flowlab.web.pages import record_routes


def _routes(name: str, page: Any, form: Any) -> list[URLPattern]:
    """Return a record's usual routes, with a void page that also computes the result again."""
    *routes, void = record_routes(f"tracer/{name}s", f"tracer-{name}", page, form)
    return [
        *routes,
        path(str(void.pattern), views.VoidView.as_view(model=page.model), name=void.name),
    ]


urlpatterns = [
    path("tracer/", views.MeasurementListView.as_view(), name="tracer-measurements"),
    path("tracer/plan/", PlanView.as_view(), name="tracer-plan"),
    path("tracer/sections/", views.SectionListView.as_view(), name="tracer-sections"),
    path("tracer/sections/new/", views.SectionFormView.as_view(), name="tracer-section-new"),
    path(
        "tracer/measurements/new/",
        views.MeasurementFormView.as_view(),
        name="tracer-measurement-new",
    ),
    path(
        "tracer/measurements/<int:pk>/add/",
        views.AddInjectionsView.as_view(),
        name="tracer-injection-new",
    ),
    *_routes("section", views.SectionDetailView, views.SectionFormView),
    *_routes("measurement", views.MeasurementDetailView, views.MeasurementFormView),
    *_routes("injection", views.InjectionDetailView, views.InjectionFormView),
]
