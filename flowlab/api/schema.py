from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from typing_extensions import TypedDict

from flowlab.api.downloads import ANY_BYTES
from flowlab.api.typed import typed

_ERRORS = {
    "400": "The request is not valid. Each key names a field, and holds the messages about it.",
    "401": "The token is missing, unknown, expired or revoked.",
    "403": "The user's roles do not allow this.",
    "404": "There is no such record.",
    "409": "The record has changed, is locked or is void, or the idempotency key was used before.",
    "413": "The body is too large.",
    "415": "The body is not of a media type that this route takes.",
    "429": "Too many requests, or failed attempts. `Retry-After` gives the seconds to wait.",
    "503": "The database cannot be reached or is full. Try again with the same idempotency key.",
}


_FILE = {"type": "string", "format": "binary"}


class Problem(TypedDict):
    """Why a request was not carried out."""

    detail: str


class Schema(AutoSchema):
    """Adds the errors that every route shares, and the second media type of every file."""

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if not operation:
            return operation
        answers = operation["responses"].get("200", {}).get("content", {})
        if any(each.get("schema") == _FILE for each in answers.values()):
            answers.setdefault(ANY_BYTES, {"schema": dict(_FILE)})
        for status, description in _ERRORS.items():
            if status not in ("409", "413", "415") or self.method != "GET":
                schema = {"type": "object"} if status == "400" else typed(Problem)
                content = {"application/json": {"schema": schema}}
                answer = {"description": description, "content": content}
                operation["responses"].setdefault(status, answer)
        return operation


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "flowlab.accounts.api_access.TokenAuthentication"
    name = ["bearer", "token"]

    def get_security_requirement(self, auto_schema: AutoSchema) -> list[dict[str, list[str]]]:
        """Either of the two is enough."""
        return [{name: []} for name in self.name]

    def get_security_definition(self, auto_schema: AutoSchema) -> list[dict[str, str]]:
        return [
            {"type": "http", "scheme": "bearer", "description": "The token alone."},
            {
                "type": "apiKey",
                "in": "header",
                "name": "Authorization",
                "description": "`Token` and a space, then the token.",
            },
        ]
