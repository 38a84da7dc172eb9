from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh
from rest_framework.views import APIView

from flowlab.access import access_of
from flowlab.accounts.forms import CONFIRM_AT_PROVIDER
from flowlab.accounts.models import Lab
from flowlab.accounts.provider_views import confirm_at_provider


class LabMiddleware:
    """Holds every page to the access that it declares, and puts requests in the lab's time zone."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]):
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.lab = Lab.current()
        with timezone.override(request.lab.time_zone):
            return self.get_response(request)

    def process_view(self, request: Any, view: Any, *arguments: Any) -> HttpResponse | None:
        # The API learns its user from the token later, and applies the same declaration then.
        if issubclass(getattr(view, "cls", object), APIView):
            return None
        if access_of(view).allows(request.user, request.method):
            return confirm_at_provider(request) if _asks_for_provider(request) else None
        if request.user.is_authenticated:
            raise PermissionDenied
        if request.htmx:
            return HttpResponseClientRefresh()
        return redirect_to_login(request.get_full_path())


def _asks_for_provider(request: Any) -> bool:
    """This is done here, so that every page with an `IdentityForm` works with the provider."""
    return bool(
        settings.OIDC_ISSUER
        and CONFIRM_AT_PROVIDER in request.POST
        and not request.POST.get("password")
        and request.user.is_authenticated
    )
