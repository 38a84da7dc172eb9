"""Errors as `{"detail": text}`, or as `{field: [text]}` where fields are at fault."""

from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from flowlab.access import LockedOut
from flowlab.history.services import Conflict
from flowlab.metrology.core.refusal import Refusal
from flowlab.tables import TableError


def handle(error: Exception, context: Any) -> Response | None:
    if isinstance(error, LockedOut):
        wait = {"Retry-After": str(error.seconds)}
        return Response({"detail": " ".join(error.messages)}, 429, headers=wait)
    if isinstance(error, Conflict):
        return Response({"detail": " ".join(error.messages)}, 409)
    if isinstance(error, Refusal | TableError):
        error = ValidationError(getattr(error, "problems", str(error)))
    if isinstance(error, ValidationError):
        return Response(by_field(error), 400)
    return exception_handler(error, context)


def by_field(error: ValidationError) -> dict[str, list[str]]:
    named = hasattr(error, "error_dict")
    fields: Any = error.message_dict if named else {NON_FIELD_ERRORS: error.messages}
    if NON_FIELD_ERRORS in fields:
        fields["non_field_errors"] = fields.pop(NON_FIELD_ERRORS)
    return fields
