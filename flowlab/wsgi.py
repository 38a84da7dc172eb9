"""The entry point for gunicorn or any other WSGI server."""

import os
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application

from flowlab import boot, datadir
from flowlab.monitoring import log

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "flowlab.settings")
boot.require_no_unfinished_restore()
datadir.create()
_django = get_wsgi_application()
log.start()


def application(environ: Any, start_response: Any) -> Iterable[bytes]:
    chunked = "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower()
    if not chunked or environ.get("CONTENT_LENGTH"):
        return _respond(environ, start_response)
    # Django reads only as many bytes as Content-Length names, and a chunked request names none.
    with SpooledTemporaryFile(max_size=10**6) as body:
        if not _receive(environ["wsgi.input"], body):
            start_response("400 Bad Request", [("Content-Type", "application/json")])
            return [b'{"detail": "The chunked body is incomplete or malformed."}']
        environ |= {"CONTENT_LENGTH": str(body.tell()), "wsgi.input": body}
        body.seek(0)
        return _respond(environ, start_response)


def _receive(source: IO[bytes], body: IO[bytes]) -> bool:
    """Copy a body, and tell whether it was sound. Past the size limit, Django will refuse it."""
    while body.tell() <= settings.MAX_REQUEST_BYTES:
        try:
            part = source.read(2**16)
        except Exception:  # Each server has its own errors for a broken body.
            return False
        if not part:
            break
        body.write(part)
    return True


def _respond(environ: Any, start_response: Any) -> Iterable[bytes]:
    """Django leaves it to the server to drop the body for HEAD, and waitress does not."""
    response: Any = _django(environ, start_response)
    if environ["REQUEST_METHOD"] != "HEAD":
        return response
    response.close()
    return []
