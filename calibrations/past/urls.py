from django.urls import path

from calibrations.past import views
from calibrations.past.models import PastCalibration
from flowlab.web.pages import VoidPage

urlpatterns = [
    path("list-imports/", views.ListImportListView.as_view(), name="list-imports"),
    path("list-imports/new/", views.MovingInView.as_view(), name="moving-in"),
    path("list-imports/<int:pk>/", views.ListImportView.as_view(), name="list-import"),
    path(
        "list-imports/<int:pk>/void/", views.VoidListImportView.as_view(), name="list-import-void"
    ),
    path(
        "past-calibrations/<int:pk>/", views.PastCalibrationView.as_view(), name="past-calibration"
    ),
    path(
        "past-calibrations/<int:pk>/void/",
        VoidPage.as_view(model=PastCalibration),
        name="past-calibration-void",
    ),
]
