from typing import Any

from django.conf import settings
from rest_framework import exceptions, negotiation, parsers

from flowlab import strictjson


class TooLarge(exceptions.APIException):
    status_code = 413


class StrictJSONParser(parsers.BaseParser):
    media_type = "application/json"

    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        body = stream.read(limit + 1)
        if len(body) > limit:
            raise TooLarge(f"The body is larger than {limit // 10**6} MB.")
        try:
            data = strictjson.loads(body)
        except ValueError as error:
            raise exceptions.ParseError(str(error)) from error
        if request := (parser_context or {}).get("request"):
            # The log looks here for the passwords that it must hide.
            request._request.json_body = data
        return data


class AnyAccept(negotiation.DefaultContentNegotiation):
    """A client that asks for `application/pdf` still needs its errors, which are JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        try:
            return super().select_renderer(request, renderers, format_suffix)
        except exceptions.NotAcceptable:
            return renderers[0], renderers[0].media_type
