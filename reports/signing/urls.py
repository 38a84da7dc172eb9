from django.urls import path

from reports.signing import views

urlpatterns = [
    path("lab/keys/", views.Keys.as_view(), name="keys"),
    path("lab/keys/replace/", views.ReplaceKeys.as_view(), name="keys-replace"),
    path("lab/keys/import/", views.ImportCertificate.as_view(), name="key-import"),
    path("lab/keys/<int:pk>/retire/", views.RetireCertificate.as_view(), name="key-retire"),
]
