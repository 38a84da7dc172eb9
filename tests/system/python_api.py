"""The Python names that programs rely on, and the arguments that each takes."""

import ast
import inspect
import pkgutil
from enum import EnumType
from importlib import import_module

ENGINE = ("flowlab.metrology", "flowlab.calc")
PLATFORM = """
    access api.idempotency:idempotent api.serializers:RecordSerializer api.viewsets:RecordViewSet
    charts files.models:StoredFile formatting.dates:dated formatting.dates:day
    formatting.display_units formatting.formats formatting.locale history.models:Record
    history.services jobs.services:enqueue jobs.services:handles refusals
    table_entry.forms:TableForm table_entry.serializers:table_of tables:Column tables:Layout units
    web.fields:Measure web.forms:RecordForm web.lists:ListPage web.pages:RecordFormPage
    web.pages:RecordPage web.pages:record_routes web.registry:add_menu_item
    web.registry:add_panel web.sheets:Display web.sheets:Figure web.sheets:Sheet
"""
APPS = """
    calibrations.runs.models:Outcome installations.kinds.base:CheckKind installations.models:Basis
    reports.documents.base:Contents reports.documents.base:DocumentKind
"""


def current():
    """For each `module:name` and each public method of a class, its arguments in order."""
    places = [f"flowlab.{place}" for place in PLATFORM.split()] + APPS.split()
    for package in ENGINE:
        found = pkgutil.walk_packages(import_module(package).__path__, f"{package}.")
        places += [package, *(module.name for module in found)]
    described = {}
    for place in places:
        module, _, name = place.partition(":")
        for each in [name] if name else _public_names(import_module(module)):
            thing = getattr(import_module(module), each)
            described[f"{module}:{each}"] = arguments(thing)
            for member in vars(thing) if inspect.isclass(thing) else ():
                if not member.startswith(("_", "model_")) and not hasattr(thing, "_meta"):
                    described[f"{module}:{each}.{member}"] = arguments(getattr(thing, member))
    return dict(sorted(described.items()))


def _public_names(module):
    """What the module defines, and for a package also what it gathers from its own modules."""
    names = list(getattr(module, "__all__", ()))
    for statement in ast.parse(inspect.getsource(module)).body:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names.append(statement.name)
        elif isinstance(statement, ast.Assign | ast.AnnAssign):
            targets = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
            names += [node.id for node in targets if isinstance(node.ctx, ast.Store)]
    return [name for name in names if not name.startswith("_") and hasattr(module, name)]


def arguments(thing):
    """Such as `a! b * c`: `!` marks a required one, and those after `*` go by name only."""
    if not (inspect.isroutine(thing) or inspect.isclass(thing) or hasattr(thing, "__wrapped__")):
        return ""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return ""
    by_place, by_name = [], []
    for each in parameters:
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            word = each.name + "!" * (each.default is each.empty)
            (by_name if each.kind is each.KEYWORD_ONLY else by_place).append(word)
    return " ".join(by_place + (["*", *by_name] if by_name else []))


def breaks(released):
    """What a program written against the released names would stumble over."""
    found = []
    for place, was in released.items():
        module, _, path = place.partition(":")
        try:
            thing = import_module(module)
            for name in path.split("."):
                thing = getattr(thing, name)
        except (ImportError, AttributeError):
            found.append(f"{place} is gone")
        else:
            # An enumeration's arguments are Python's own, and differ between its versions.
            if not isinstance(thing, EnumType) and not accepts(was, now := arguments(thing)):
                found.append(f"{place} took ({was}), and now takes ({now})")
    return found


def accepts(was, now):
    """Whether every call that fitted the old arguments fits the new ones."""
    old_order, new_order = (text.partition("*")[0].replace("!", "").split() for text in (was, now))
    old, new = set(was.split()) - {"*"}, set(now.split()) - {"*"}
    return (
        new_order[: len(old_order)] == old_order
        and {word.rstrip("!") for word in old} <= {word.rstrip("!") for word in new}
        and not any(word.endswith("!") for word in new - old)
    )
