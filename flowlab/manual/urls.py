from pathlib import PurePosixPath

from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path
from django.views.decorators.cache import cache_control
from django.views.decorators.http import conditional_page, require_safe

from flowlab.access import PUBLIC, allow
from flowlab.manual import site

# Python's own table reads the registry on Windows, where a script is often "text/plain".
MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
}


@allow(PUBLIC)
@require_safe
@cache_control(no_cache=True)
@conditional_page
def manual_file(request: HttpRequest, name: str = "index.html") -> HttpResponse:
    """The manual holds no record of the lab, and helps those who cannot log in."""
    media_type = MEDIA_TYPES.get(PurePosixPath(name).suffix)
    content = site.current().get(name) if media_type else None
    if content is None:
        raise Http404
    return HttpResponse(content, media_type)


urlpatterns = [
    path("help/", manual_file, name="help"),
    path("help/<path:name>", manual_file, name="help"),
]
