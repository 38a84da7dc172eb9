from django.urls import path

from reports.integrity import views

urlpatterns = [
    path("integrity/", views.Audits.as_view(), name="audits"),
    path("integrity/<int:pk>/", views.AuditPage.as_view(), name="audit"),
]
