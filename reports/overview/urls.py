from django.urls import path

from reports.overview.dashboard import Dashboard

urlpatterns = [path("", Dashboard.as_view(), name="home")]
