from importlib import import_module
from importlib.util import find_spec

from django.apps import AppConfig
from django.conf import settings


class WebConfig(AppConfig):
    name = "flowlab.web"
    with_hooks = True
    """A command that only reads starts faster without the apps' tasks, panels and guards."""

    def ready(self) -> None:
        for app in settings.FLOWLAB_APPS if self.with_hooks else ():
            for name in (f"{app}.tasks", f"{app}.hooks"):
                if find_spec(name):
                    import_module(name)
