from django.urls import path

from reports import views

urlpatterns = [
    path("reports/", views.Reports.as_view(), name="reports"),
    path("reports/new/<slug:kind>/<int:subject>/", views.NewDraft.as_view(), name="report-new"),
    path("reports/<int:pk>/", views.ReportPage.as_view(), name="report"),
    path("reports/<int:pk>/sign/", views.Sign.as_view(), name="report-sign"),
    path("reports/<int:pk>/send-back/", views.SendBack.as_view(), name="report-send-back"),
    path("reports/<int:pk>/pdf/", views.signed_pdf, name="report-pdf"),
    path("reports/<int:pk>/preview/", views.preview, name="report-preview"),
]
