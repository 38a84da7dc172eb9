from django.urls import path

from calibrations.procedures import receiving_views, views
from flowlab.web.pages import record_routes

urlpatterns = [
    path("procedures/", views.ProcedureListView.as_view(), name="procedures"),
    path("procedures/new/", views.EditProcedureView.as_view(), name="procedure-new"),
    *record_routes("procedures", "procedure", views.ProcedureView, views.EditProcedureView),
    path(
        "procedures/<int:pk>/versions/<int:version>/",
        views.ProcedureView.as_view(),
        name="procedure-version",
    ),
    path("meter-models/", views.MeterModelListView.as_view(), name="meter-models"),
    path("meter-models/new/", views.EditMeterModelView.as_view(), name="meter-model-new"),
    *record_routes("meter-models", "meter-model", views.MeterModelView, views.EditMeterModelView),
    path(
        "meter-models/<int:pk>/versions/<int:version>/",
        views.MeterModelView.as_view(),
        name="meter-model-version",
    ),
    path("receive/", receiving_views.ReceiveView.as_view(), name="receive"),
    path(
        "calibration-jobs/<int:job>/receive/",
        receiving_views.ReceiveView.as_view(),
        name="receive-more",
    ),
    path("meters/<int:pk>/repeat/", receiving_views.RepeatView.as_view(), name="meter-repeat"),
]
