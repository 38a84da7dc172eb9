from django.urls import path

from reports.integrity import views

urlpatterns = [
    path("integrity/", views.AuditListView.as_view(), name="audits"),
    path("integrity/<int:pk>/", views.AuditView.as_view(), name="audit"),
]
