from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from flowlab.access import PUBLIC, allow
from flowlab.monitoring import metrics


@allow(PUBLIC)
@require_safe
@never_cache
def read_metrics(request: HttpRequest) -> HttpResponse:
    """This has a token of its own, so that a monitoring system can read no record of the lab."""
    if not settings.METRICS_TOKEN:
        raise Http404
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    right = constant_time_compare(token.strip(), settings.METRICS_TOKEN)
    if not (right and scheme.lower() in ("bearer", "token")):
        detail = "Send the value of FLOWLAB_METRICS_TOKEN as `Authorization: Bearer TOKEN`."
        return JsonResponse({"detail": detail}, status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(metrics.exposition(), metrics.CONTENT_TYPE)


urlpatterns = [path("metrics", read_metrics, name="metrics")]
