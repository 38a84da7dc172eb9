import re
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.functional import SimpleLazyObject

from flowlab.monitoring import log, metrics, redaction

_METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


def observe(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """Log and count each request. Its query string, headers and body are never written."""

    def middleware(request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        redaction.current_request.set(request)
        try:
            response = get_response(request)
        finally:
            redaction.current_request.set(None)
        seconds = time.perf_counter() - started
        method = request.method if request.method in _METHODS else "OTHER"
        client = re.sub(r"[^\w.:]", "", request.META.get("REMOTE_ADDR", "")) or "-"
        path, status = redaction.safe_path(request.path), response.status_code
        log.request_log.add(f"{client} {_username(request)} {method} {path} {status}", seconds)
        if settings.METRICS_TOKEN:
            route = request.resolver_match.view_name if request.resolver_match else "unknown"
            metrics.count_request(method, route, status, seconds)
        return response

    return middleware


def _username(request: Any) -> str:
    """Name the user only if the request has looked them up, as the database may be down."""
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return getattr(user, "username", "") or "-"
