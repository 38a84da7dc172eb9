from django.urls import path

from reports.today import views

urlpatterns = [
    path("methods-changes/", views.ReassessmentListView.as_view(), name="methods-changes"),
    path("methods-changes/<int:pk>/", views.ReassessmentView.as_view(), name="methods-change"),
]
