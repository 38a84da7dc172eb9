"""Finding the modules of a package, so that adding one needs no list to be edited."""

import pkgutil
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType


def submodules(package: str) -> list[ModuleType]:
    """Import a package's modules in order of name. A package that does not exist has none."""
    if find_spec(package) is None:
        return []
    names = sorted(found.name for found in pkgutil.iter_modules(import_module(package).__path__))
    return [import_module(f"{package}.{name}") for name in names if not name.startswith("_")]
