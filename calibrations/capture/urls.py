from django.urls import path

from calibrations.capture import views
from flowlab.web.pages import record_routes

urlpatterns = [
    path("installations/<int:installation>/live/", views.poll, name="capture-poll"),
    path("stations/new/<int:installation>/", views.StationFormView.as_view(), name="station-new"),
    *record_routes("stations", "station", views.StationView, views.StationFormView),
    path("stations/<int:pk>/captures/", views.CaptureListView.as_view(), name="captures"),
    path("captures/<int:pk>/", views.CaptureView.as_view(), name="capture"),
]
