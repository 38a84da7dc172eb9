from django.urls import path

from calibrations.imports import views

urlpatterns = [
    path("imports/", views.ImportListView.as_view(), name="imports"),
    path("imports/new/", views.NewImportView.as_view(), name="import-new"),
    path("imports/<int:pk>/", views.ImportView.as_view(), name="import"),
]
