from django.urls import path

from calibrations.runs import views
from flowlab.web.pages import record_routes

urlpatterns = [
    path("runs/", views.RunListView.as_view(), name="runs"),
    path("runs/new/", views.ChooseRigView.as_view(), name="run-start"),
    path("runs/new/<int:installation>/", views.RunFormView.as_view(), name="run-new"),
    path(
        "runs/new/<int:installation>/record/",
        views.RunFormView.as_view(logged=True),
        name="run-record-new",
    ),
    path("runs/<int:pk>/compute/", views.ComputeAgainView.as_view(), name="run-compute"),
    *record_routes("runs", "run", views.RunView, views.RunFormView),
]
