"""Keeping what was typed when a form meets an expired login."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

MOST_CHARACTERS = 10**6
_KEY = "unsent-form"
_SECRETS = ("password", "passphrase", "csrfmiddlewaretoken", "otp")
_STOP_POLLING = 286


class ResumeMiddleware:
    """Holds a form that was turned away to the login, and offers to send it again afterwards."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]):
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        response = self.get_response(request)
        if request.path.startswith("/api/"):
            return response
        if request.user.is_authenticated:
            held = request.session.get(_KEY)
            if held and request.method == "GET" and held["path"] == request.get_full_path():
                return _offer(request, **request.session.pop(_KEY))
        elif "HX-Refresh" in response:
            # A reload would empty the page's forms.
            headers = {"HX-Reswap": "none", "HX-Trigger": "login-expired"}
            return HttpResponse(status=_STOP_POLLING, headers=headers)
        elif request.method == "POST" and response.get("Location", "").startswith(
            f"{reverse('login')}?"
        ):
            form = form_of(request)
            if sum(len(name) + len(value) for name, value in form["fields"]) <= MOST_CHARACTERS:
                request.session[_KEY] = form
        return response


def csrf_failure(request: Any, reason: str = "") -> HttpResponse:
    """A login on another tab makes this one's form stale. Another site's is never offered."""
    own = f"{request.scheme}://{request.get_host()}"
    if request.headers.get("Origin") == own and request.path != reverse("login"):
        return _offer(request, **form_of(request), status=403)
    detail = _("This form is out of date, or came from another site. Open the page again.")
    return render(
        request, "error.html", {"title": _("The form was not saved"), "detail": detail}, status=403
    )


def form_of(request: HttpRequest) -> dict[str, Any]:
    """Return a posted form without its secrets, in a shape that a session can keep."""
    fields = [
        (name, value)
        for name, values in request.POST.lists()
        for value in values
        if not any(secret in name for secret in _SECRETS)
    ]
    files = [upload.name for _name, uploads in request.FILES.lists() for upload in uploads]
    # A path that starts with two slashes would name another host.
    path = "/" + request.get_full_path().lstrip("/\\")
    return {"path": path, "fields": fields, "files": files}


def _offer(request: HttpRequest, status: int = 200, **form: Any) -> HttpResponse:
    context = form | {
        "title": _("Your entries were kept"),
        "typed": [f for f in form["fields"] if f[1]],
    }
    return render(request, "resume.html", context, status=status)
