from django.urls import path

from calibrations.control import views
from flowlab.web.pages import record_routes

urlpatterns = [
    path("control/", views.CheckStandardListView.as_view(), name="check-standards"),
    path(
        "control/new/<int:installation>/",
        views.CheckStandardFormView.as_view(),
        name="check-standard-new",
    ),
    *record_routes(
        "control", "check-standard", views.CheckStandardDetailView, views.CheckStandardFormView
    ),
    path(
        "control/<int:standard>/observe/",
        views.ObservationFormView.as_view(),
        name="observation-new",
    ),
    *record_routes(
        "control/observations",
        "observation",
        views.ObservationDetailView,
        views.ObservationFormView,
    ),
]
