"""The names that programs rely on: routes and their fields, commands and flags, methods."""

from argparse import ArgumentParser


def current():
    """For each thing, the names that it takes or gives, and those that it requires."""
    return dict(sorted((_routes() | _commands() | _methods()).items()))


def breaks(released, now):
    """What a program written against `released` would stumble over."""
    found = [f"{name} is gone" for name in released if name not in now]
    for name in released.keys() & now.keys():
        was, has = set(released[name].split()), set(now[name].split())
        lost = {word.rstrip("!") for word in was} - {word.rstrip("!") for word in has}
        found += [f"{name} has lost {word}" for word in lost]
        found += [f"{name} now requires {word[:-1]}" for word in has - was if word.endswith("!")]
    return sorted(found)


def _words(names, required=()):
    return " ".join(name + "!" * (name in required) for name in sorted(names))


def _routes():
    from drf_spectacular.generators import SchemaGenerator

    schema, found = SchemaGenerator().get_schema(public=True), {}
    for path, operations in schema["paths"].items():
        for verb, operation in operations.items():
            given = operation.get("parameters", [])
            required = [each["name"] for each in given if each.get("required")]
            found[f"{verb.upper()} {path}"] = _words([each["name"] for each in given], required)
    for name, shape in schema["components"]["schemas"].items():
        required = shape.get("required", ()) if name.endswith("Request") else ()
        found[f"schema {name}"] = _words(shape.get("properties", ()), required)
    return found


def _commands():
    from flowlab.cli import PACKAGES
    from flowlab.discovery import submodules

    found = {}
    for module in (each for package in PACKAGES for each in submodules(f"{package}.commands")):
        module.arguments(parser := ArgumentParser(add_help=False))
        flags = {f: a for a in parser._actions for f in a.option_strings or [a.dest]}
        name = module.__name__.rpartition(".")[2]
        found[f"command {name}"] = _words(flags, [f for f in flags if flags[f].required])
    return found


def _methods():
    from flowlab.calc.registry import find, methods

    found = {}
    for name in {method.name for method in methods()}:
        fields = find(name).spec.model_fields
        found[f"method {name}"] = _words(fields, [f for f in fields if fields[f].is_required()])
    return found
