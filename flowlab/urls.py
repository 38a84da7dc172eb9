"""Every app's pages, and its REST routes under /api/v1/."""

from importlib.util import find_spec

from django.conf import settings
from django.urls import URLResolver, include, path


def _routes(module: str) -> list[URLResolver]:
    names = (f"{app}.{module}" for app in settings.FLOWLAB_APPS)
    return [path("", include(name)) for name in names if find_spec(name)]


urlpatterns = [path("api/v1/", include((_routes("api"), "api"))), *_routes("urls")]

handler400 = "flowlab.web.errors.bad_request"
handler403 = "flowlab.web.errors.forbidden"
handler404 = "flowlab.web.errors.not_found"
handler500 = "flowlab.web.errors.server_error"
