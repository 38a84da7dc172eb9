from django.urls import path

from reports.signing import public_views, views

urlpatterns = [
    path("lab/keys/", views.KeyListView.as_view(), name="keys"),
    path("lab/keys/replace/", views.KeyReplaceView.as_view(), name="keys-replace"),
    path("lab/keys/import/", views.CertificateImportView.as_view(), name="key-import"),
    path("lab/keys/<int:pk>/retire/", views.CertificateRetireView.as_view(), name="key-retire"),
    path("lab/keys/token/", views.TokenImportView.as_view(), name="key-token"),
    path("lab/keys/<slug:fingerprint>/revoke/", views.KeyRevokeView.as_view(), name="key-revoke"),
    path("crl/<slug:fingerprint>.crl", public_views.crl, name="crl"),
    path("revocations.pem", public_views.revocation_lists, name="revocation-lists"),
    path("trust-root.pem", public_views.trust_root, name="trust-root"),
]
