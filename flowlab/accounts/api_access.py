import threading
import time
from collections import Counter
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions, permissions, throttling

from flowlab.access import CLOSED, SAFE_METHODS
from flowlab.accounts.models import ApiToken

ANONYMOUS_RATE_LIMIT = 600
"""The requests in a minute that all clients without a token share."""


class TokenAuthentication(authentication.TokenAuthentication):
    """Takes `Authorization: Token ...`, and `Bearer`, which generated clients send."""

    def authenticate(self, request: Any) -> Any:
        # Each request has its own instance, so the keyword is not shared with another.
        if authentication.get_authorization_header(request).lower().split()[:1] == [b"bearer"]:
            self.keyword = "Bearer"
        return super().authenticate(request)

    def authenticate_credentials(self, key: str) -> tuple[Any, ApiToken]:
        tokens = ApiToken.objects.live().select_related("created_by")
        token = tokens.filter(digest=ApiToken.digest_of(key), created_by__is_active=True).first()
        if token is None:
            raise exceptions.AuthenticationFailed(_("This token is unknown, or was revoked."))
        if token.status == "expired":
            raise exceptions.AuthenticationFailed(
                _("This token expired on %s. Make a new one.") % token.expires_at.date()
            )
        return token.created_by, token


class RolePermission(permissions.BasePermission):
    message = "Your role does not allow this."

    def has_permission(self, request: Any, view: Any) -> bool:
        writes = request.method not in SAFE_METHODS and not getattr(view, "stores_nothing", False)
        if writes and getattr(request.auth, "read_only", False):
            raise exceptions.PermissionDenied(_("This token is read-only."))
        return getattr(view, "access", CLOSED).allows(request.user, request.method)


class RateLimit(throttling.BaseThrottle):
    """Requests in a clock minute, for each user in each web process. It needs no shared store."""

    _lock = threading.Lock()
    _minute = 0
    _counts: Counter[Any] = Counter()

    def allow_request(self, request: Any, view: Any) -> bool:
        user, minute = request.user.pk, int(time.time() // 60)
        with self._lock:
            if minute != RateLimit._minute:
                RateLimit._minute = minute
                self._counts.clear()
            self._counts[user] += 1
            return self._counts[user] <= (settings.RATE_LIMIT if user else ANONYMOUS_RATE_LIMIT)

    def wait(self) -> float:
        return 60 - time.time() % 60
