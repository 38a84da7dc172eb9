from django.urls import path

from reports.references import views

urlpatterns = [
    path(
        "instruments/<int:pk>/take-curve/<int:report>/",
        views.TakeCurveView.as_view(),
        name="master-take-curve",
    ),
    path("reports/<int:pk>/as-master/", views.NewMasterView.as_view(), name="master-new"),
    path(
        "instruments/<int:pk>/calibrate-by-weighing/",
        views.CalibrateTankView.as_view(),
        name="tank-calibrate",
    ),
]
