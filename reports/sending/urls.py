from django.urls import path

from reports.sending import views

urlpatterns = [
    path("reports/send/", views.SendView.as_view(), name="send-certificates"),
    path("reports/zip/", views.archive, name="certificates-zip"),
    path("emails/", views.EmailListView.as_view(), name="emails"),
    path("emails/<int:pk>/", views.EmailView.as_view(), name="email"),
    path("due/meters/", views.MetersDueView.as_view(), name="meters-due"),
    path("meters/<int:pk>/interval/", views.IntervalView.as_view(), name="meter-interval"),
]
