from django.urls import path

from flowlab.tables import views

urlpatterns = [path("tables/template/", views.template, name="table-template")]
