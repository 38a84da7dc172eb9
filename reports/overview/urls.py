from django.urls import path

from reports.overview import views
from reports.overview.audit_page import AuditDownload
from reports.overview.dashboard import Dashboard
from reports.overview.search import Search

urlpatterns = [
    path("", Dashboard.as_view(), name="home"),
    path("more/", views.More.as_view(), name="more"),
    path("search/", Search.as_view(), name="search"),
    path("due/", views.DueDates.as_view(), name="due-dates"),
    path("formats/", views.ChooseFormats.as_view(), name="formats"),
    path("lab/reminders/", views.EditReminders.as_view(), name="reminders"),
    path("audit/", AuditDownload.as_view(), name="audit-download"),
]
