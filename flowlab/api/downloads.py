"""Sending a PDF, XML or ZIP file as plain bytes to a client that asks for them so.

Some generators of clients know no other media type for a file, and would drop its content.
"""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

ANY_BYTES = "application/octet-stream"


def middleware(
    get_response: Callable[[HttpRequest], HttpResponse],
) -> Callable[[HttpRequest], HttpResponse]:
    def as_asked(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        is_file = response.get("Content-Disposition", "").startswith("attachment")
        if is_file and request.headers.get("Accept") == ANY_BYTES:
            response["Content-Type"] = ANY_BYTES
        return response

    return as_asked
