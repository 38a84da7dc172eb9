from django.urls import path

from calibrations.runs import views
from flowlab.web.pages import record_routes

urlpatterns = [
    path("runs/", views.Runs.as_view(), name="runs"),
    path("runs/new/", views.StartRun.as_view(), name="run-start"),
    path("runs/new/<int:installation>/", views.EditRun.as_view(), name="run-new"),
    *record_routes("runs", "run", views.RunPage, views.EditRun),
]
