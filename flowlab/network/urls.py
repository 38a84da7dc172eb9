from django.urls import path

from flowlab.network import views

urlpatterns = [
    path("connect/", views.ConnectView.as_view(), name="connect"),
    path("connect/flowlab-authority.crt", views.authority_certificate, name="https-authority"),
]
