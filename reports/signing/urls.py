from django.urls import path

from reports.signing import views

urlpatterns = [
    path("lab/keys/", views.KeyListView.as_view(), name="keys"),
    path("lab/keys/replace/", views.KeyReplaceView.as_view(), name="keys-replace"),
    path("lab/keys/import/", views.CertificateImportView.as_view(), name="key-import"),
    path("lab/keys/<int:pk>/retire/", views.CertificateRetireView.as_view(), name="key-retire"),
]
