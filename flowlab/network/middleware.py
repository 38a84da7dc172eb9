from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, JsonResponse

from flowlab.network import site

_OPEN_TO_PLAIN_HTTP = ("/connect/", "/static/", "/healthz")
"""A device reads how to trust the certificate before it does so. Nothing here is secret."""


def https_only(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    """While Flowlab itself speaks HTTPS, send plain HTTP on to it."""

    def middleware(request: HttpRequest) -> HttpResponse:
        plain = site.serving and request.META.get("wsgi.url_scheme") != "https"
        if not plain or request.path.startswith(_OPEN_TO_PLAIN_HTTP):
            return get_response(request)
        secure = f"https://{request.get_host()}{request.get_full_path()}"
        # A program that followed a redirect would go on sending its token in the clear.
        if request.method not in ("GET", "HEAD") or "Authorization" in request.headers:
            return JsonResponse(
                {"detail": f"This lab answers only over HTTPS: {secure}"}, status=400
            )
        # A browser would remember a permanent redirect, also once the lab is back on loopback.
        return HttpResponseRedirect(secure)

    return middleware
