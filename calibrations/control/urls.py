from django.urls import path

from calibrations.control import views
from flowlab.web.pages import record_routes

urlpatterns = [
    path("control/", views.Standards.as_view(), name="check-standards"),
    path(
        "control/new/<int:installation>/", views.EditStandard.as_view(), name="check-standard-new"
    ),
    *record_routes("control", "check-standard", views.StandardPage, views.EditStandard),
    path(
        "control/<int:standard>/observe/", views.EditObservation.as_view(), name="observation-new"
    ),
    *record_routes(
        "control/observations", "observation", views.ObservationPage, views.EditObservation
    ),
]
