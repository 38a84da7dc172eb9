from typing import Any

from django.urls import URLPattern, path

from calibrations.tracer import views
from calibrations.tracer.planning import Plan
from flowlab.web.pages import record_routes


def _routes(name: str, page: Any, form: Any) -> list[URLPattern]:
    """As for any record, but voiding also has the measurement computed again."""
    *routes, void = record_routes(f"tracer/{name}s", f"tracer-{name}", page, form)
    return [*routes, path(str(void.pattern), views.Void.as_view(model=page.model), name=void.name)]


urlpatterns = [
    path("tracer/", views.Measurements.as_view(), name="tracer-measurements"),
    path("tracer/plan/", Plan.as_view(), name="tracer-plan"),
    path("tracer/sections/", views.Sections.as_view(), name="tracer-sections"),
    path("tracer/sections/new/", views.EditSection.as_view(), name="tracer-section-new"),
    path(
        "tracer/measurements/new/", views.EditMeasurement.as_view(), name="tracer-measurement-new"
    ),
    path(
        "tracer/measurements/<int:pk>/add/",
        views.AddInjections.as_view(),
        name="tracer-injection-new",
    ),
    *_routes("section", views.SectionPage, views.EditSection),
    *_routes("measurement", views.MeasurementPage, views.EditMeasurement),
    *_routes("injection", views.InjectionPage, views.EditInjection),
]
