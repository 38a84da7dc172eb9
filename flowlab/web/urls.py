from django.http import HttpRequest, JsonResponse
from django.urls import path

from flowlab.access import PUBLIC, allow
from flowlab.web import history_views, restoring


@allow(PUBLIC)
def health(request: HttpRequest) -> JsonResponse:
    """Reaching this proves the database too, as the middleware has just read the lab from it."""
    return JsonResponse({"status": "ok"})


urlpatterns = [
    path("healthz", health, name="health"),
    path("history/", history_views.ChangeListView.as_view(), name="changes"),
    path("history/<str:model>/", history_views.ChangeListView.as_view(), name="changes"),
    path("history/<str:model>/<int:pk>/", history_views.record_history, name="history"),
    path("history/<str:model>/<int:pk>/restore/", restoring.RestoreView.as_view(), name="restore"),
]
