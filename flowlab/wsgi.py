"""The entry point for gunicorn or any other WSGI server."""

import os
from collections.abc import Iterable
from typing import Any

from django.core.wsgi import get_wsgi_application

from flowlab import datadir

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "flowlab.settings")
datadir.create()
_django = get_wsgi_application()


def application(environ: Any, start_response: Any) -> Iterable[bytes]:
    """Django leaves it to the server to drop the body for HEAD, and waitress does not."""
    response: Any = _django(environ, start_response)
    if environ["REQUEST_METHOD"] != "HEAD":
        return response
    response.close()
    return []
