from django.urls import path

from flowlab.web.pages import record_routes
from reports.items import views

urlpatterns = [
    path("items/", views.ItemListView.as_view(), name="items"),
    path("jobs-in-hand/", views.JobsInHandView.as_view(), name="jobs-in-hand"),
    path(
        "calibration-jobs/<int:pk>/dispatch/", views.DispatchJobView.as_view(), name="job-dispatch"
    ),
    *record_routes("dispatches", "dispatch", views.DispatchView, views.EditDispatchView),
]
