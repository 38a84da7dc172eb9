from django.http import HttpRequest, JsonResponse
from django.urls import path

from flowlab.accounts.access import PUBLIC, allow


@allow(PUBLIC)
def health(request: HttpRequest) -> JsonResponse:
    """Reaching this proves the database too, as the middleware has just read the lab from it."""
    return JsonResponse({"status": "ok"})


urlpatterns = [path("healthz", health, name="health")]
