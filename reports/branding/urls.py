from django.urls import path

from reports.branding import views

urlpatterns = [
    path("lab/certificate-settings/", views.BrandingView.as_view(), name="branding"),
    path("lab/certificate-settings/edit/", views.BrandingEditView.as_view(), name="branding-edit"),
    path("lab/certificate-settings/preview/", views.preview, name="branding-preview"),
    path("lab/certificate-settings/mark/", views.mark, name="branding-mark"),
    path("lab/wordings/<int:pk>/void/", views.WordingVoidView.as_view(), name="wording-void"),
    path("lab/sentences/<slug:code>/", views.WordingListView.as_view(), name="wording"),
    path(
        "lab/sentences/<slug:code>/<slug:key>/",
        views.WordingEditView.as_view(),
        name="wording-edit",
    ),
]
