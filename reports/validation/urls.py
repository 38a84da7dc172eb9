from django.urls import path

from reports.validation import views

urlpatterns = [
    path("validation/", views.ValidationView.as_view(), name="validation"),
    path("validation/pdf/", views.pdf, name="validation-pdf"),
]
