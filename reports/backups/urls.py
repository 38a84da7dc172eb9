from django.urls import path

from reports.backups import views

urlpatterns = [
    path("lab/backups/", views.BackupsView.as_view(), name="backups"),
    path("lab/backups/plan/", views.PlanView.as_view(), name="backup-plan"),
    path("lab/backups/numbers/", views.NumbersView.as_view(), name="lost-numbers"),
    path(
        "lab/backups/numbers/<int:pk>/void/",
        views.VoidNumbersView.as_view(),
        name="lost-numbers-void",
    ),
]
