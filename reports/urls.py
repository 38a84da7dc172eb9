from django.urls import path

from reports import font_views, public_views, views
from reports.concerns.views import LetStandView
from reports.traceability.views import RecallPage

urlpatterns = [
    path("reports/", views.ReportListView.as_view(), name="reports"),
    path("reports/new/<slug:kind>/<int:subject>/", views.DraftView.as_view(), name="report-new"),
    path("reports/let-stand/", LetStandView.as_view(), name="reports-let-stand"),
    path("reports/<int:pk>/", views.ReportView.as_view(), name="report"),
    path("reports/<int:pk>/sign/", views.SignView.as_view(), name="report-sign"),
    path("reports/<int:pk>/send-back/", views.SendBackView.as_view(), name="report-send-back"),
    path("reports/<int:pk>/pdf/", views.signed_pdf, name="report-pdf"),
    path("reports/<int:pk>/preview/", views.preview, name="report-preview"),
    path("reports/<int:pk>/dcc/", views.signed_dcc, name="report-dcc"),
    path("reports/<int:pk>/label/", views.label, name="report-label"),
    path("reports/<int:pk>/amend/", views.AmendView.as_view(), name="report-amend"),
    path(
        "reports/<int:pk>/amend/cancel/",
        views.CancelAmendmentView.as_view(),
        name="report-amend-cancel",
    ),
    path("reports/<int:pk>/withdraw/", views.WithdrawView.as_view(), name="report-withdraw"),
    path("instruments/<int:pk>/recall/", RecallPage.as_view(), name="recall"),
    path("d/<slug:key>/", public_views.PublicPage.as_view(), name="report-public"),
    path("lab/fonts/", font_views.FontListView.as_view(), name="fonts"),
    path("lab/fonts/new/", font_views.FontCreateView.as_view(), name="font-new"),
    path("lab/fonts/<int:pk>/void/", font_views.FontVoidView.as_view(), name="font-void"),
]
