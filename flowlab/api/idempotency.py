"""Making a POST safe to repeat."""

import hashlib
import json
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response

from flowlab.api.models import IdempotencyKey
from flowlab.history.services import Conflict

HEADER = "Idempotency-Key"
# The ORM cannot tell whether an insert that ignores a conflict has met one.
_TAKE = """INSERT INTO api_idempotencykey (user_id, "key", fingerprint, status, answer, created_at)
    VALUES (%s, %s, %s, 0, '', %s) ON CONFLICT DO NOTHING"""
_ANSWER = 'UPDATE api_idempotencykey SET status = %s, answer = %s WHERE user_id = %s AND "key" = %s'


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
        with transaction.atomic(), connection.cursor() as cursor:
            # The key is taken first, so a twin of this request waits here for it to end.
            now = connection.ops.adapt_datetimefield_value(timezone.now())
            cursor.execute(_TAKE, [request.user.pk, key, fingerprint, now])
            if not cursor.rowcount:
                return _replay(request.user, key, fingerprint)
            response = method(view, request, *args, **kwargs)
            answer = JSONRenderer().render(response.data).decode() or "null"
            cursor.execute(_ANSWER, [response.status_code, answer, request.user.pk, key])
            return response

    help_text = "Any unique text. A repeat with the same key and body gives the first answer."
    header = OpenApiParameter(HEADER, str, OpenApiParameter.HEADER, description=help_text)
    return extend_schema(parameters=[header])(once)


def _replay(user: Any, key: str, fingerprint: str) -> Response:
    earlier = IdempotencyKey.objects.get(user=user, key=key)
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
