import sys

from django.core.exceptions import (
    DisallowedHost,
    RequestDataTooBig,
    TooManyFieldsSent,
    TooManyFilesSent,
)
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.translation import gettext as _
from django.views import defaults


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    why = str(exception) or _(
        "Your role does not allow this. Ask an admin if you need another role."
    )
    return _error(request, 403, _("Not allowed"), why)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _error(request, 404, _("Not found"), _("There is no page or record at this address."))


def _error(request: HttpRequest, status: int, title: str, detail: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": detail}, status=status)
    return render(request, "error.html", {"title": title, "detail": detail}, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    status, detail = 400, _("Flowlab cannot read this request.")
    if isinstance(exception, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        status, detail = 413, _("The request is too large. Send a long table as a file.")
    elif isinstance(exception, DisallowedHost):
        detail = _("Flowlab does not answer under this host name. Add it to FLOWLAB_HOSTS.")
    return _plain(request, status, detail)


def server_error(request: HttpRequest) -> HttpResponse:
    """Uses no database, which may be the very thing that failed."""
    if isinstance(error := sys.exception(), OperationalError | InterfaceError):
        detail = _("The database cannot be reached, or its disk is full. Try again shortly.")
        if getattr(error.__cause__, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            detail = _("The database is busy with other work. Try again shortly.")
        response = _plain(request, 503, detail)
        response["Retry-After"] = "5"
        return response
    if request.path.startswith("/api/"):
        return _plain(
            request, 500, _("An error occurred in Flowlab. The server's log shows the cause.")
        )
    return defaults.server_error(request)


def _plain(request: HttpRequest, status: int, detail: str) -> HttpResponse:
    if request.path.startswith(("/api/", "/healthz")):
        return JsonResponse({"detail": detail}, status=status)
    return HttpResponse(render_to_string("unavailable.html", {"detail": detail}), status=status)
