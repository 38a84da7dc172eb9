"""Making a POST safe to repeat."""

import hashlib
import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response

from flowlab.api.models import IdempotencyKey
from flowlab.history.services import Conflict

HEADER = "Idempotency-Key"


def idempotent(method: Callable[..., Response]) -> Any:
    """Run a view's method in one transaction with its key, and answer a repeat as before."""

    @wraps(method)
    def once(view: Any, request: Any, *args: Any, **kwargs: Any) -> Response:
        key = request.headers.get(HEADER, "").strip()
        if not key:
            with transaction.atomic():
                return method(view, request, *args, **kwargs)
        if len(key) > 255 or not key.isprintable():
            raise ValidationError({HEADER: _("Use up to 255 printable characters.")})
        fingerprint = _fingerprint(request)
        if earlier := _replay(request.user, key, fingerprint):
            return earlier
        try:
            with transaction.atomic():
                response = method(view, request, *args, **kwargs)
                IdempotencyKey.objects.create(
                    user=request.user,
                    key=key,
                    fingerprint=fingerprint,
                    status=response.status_code,
                    answer=JSONRenderer().render(response.data).decode(),
                )
                return response
        except (IntegrityError, ValidationError):
            # A twin of this request may have got in first. This one's work is rolled back.
            if earlier := _replay(request.user, key, fingerprint):
                return earlier
            raise

    help_text = "Any unique text. A repeat with the same key and body gives the first answer."
    header = OpenApiParameter(HEADER, str, OpenApiParameter.HEADER, description=help_text)
    return extend_schema(parameters=[header])(once)


def _replay(user: Any, key: str, fingerprint: str) -> Response | None:
    earlier = IdempotencyKey.objects.filter(user=user, key=key).first()
    if earlier is None:
        return None
    if earlier.fingerprint != fingerprint:
        raise Conflict(_("This Idempotency-Key was used for a different request."))
    return Response(
        json.loads(earlier.answer), earlier.status, headers={"Idempotent-Replay": "true"}
    )


def _fingerprint(request: Any) -> str:
    body = request.data
    if isinstance(body, dict):
        # A fast digest of a password could be searched.
        body = {
            name: value
            for name, value in body.items()
            if name not in ("password", "passphrase", "otp")
        }
    text = json.dumps([request.get_full_path(), body], sort_keys=True, default=_file_digest)
    return hashlib.sha256(text.encode()).hexdigest()


def _file_digest(upload: Any) -> str:
    digest = hashlib.file_digest(upload, "sha256").hexdigest()
    upload.seek(0)
    return digest
