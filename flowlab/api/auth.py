from typing import Any

from django.utils.translation import gettext as _
from rest_framework import authentication, exceptions, permissions

from flowlab.accounts.access import CLOSED
from flowlab.accounts.models import ApiToken


class TokenAuthentication(authentication.TokenAuthentication):
    """`Authorization: Token ...`"""

    def authenticate_credentials(self, key: str) -> tuple[Any, ApiToken]:
        tokens = ApiToken.objects.live().select_related("created_by")
        token = tokens.filter(digest=ApiToken.digest_of(key), created_by__is_active=True).first()
        if token is None:
            raise exceptions.AuthenticationFailed(_("This token is unknown, or was revoked."))
        return token.created_by, token


class RolePermission(permissions.BasePermission):
    message = "Your roles do not allow this."

    def has_permission(self, request: Any, view: Any) -> bool:
        return getattr(view, "access", CLOSED).allows(request.user, request.method)
