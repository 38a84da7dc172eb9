from django.urls import path

from calibrations.imports import views

urlpatterns = [
    path("imports/", views.Imports.as_view(), name="imports"),
    path("imports/new/", views.NewImport.as_view(), name="import-new"),
    path("imports/<int:pk>/", views.ImportPage.as_view(), name="import"),
]
