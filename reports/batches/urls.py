from django.urls import path

from reports.batches import views

urlpatterns = [
    path("reports/draft-all/<int:pk>/", views.DraftAllView.as_view(), name="batch-draft"),
    path("reports/sign/", views.ReviewView.as_view(), name="batch-review"),
    path("reports/batches/<int:pk>/", views.BatchView.as_view(), name="batch"),
    path("reports/batches/<int:pk>/stop/", views.StopView.as_view(), name="batch-stop"),
]
