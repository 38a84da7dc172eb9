"""Turning the Python types that routes name into components of the OpenAPI schema."""

import ast
import inspect
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic import BaseModel, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from flowlab.api.typed import MARKER

Schema = dict[str, Any]
_COMPONENTS = "#/components/schemas/"
_CLASS = "x-python-class"
_DROPPED = ("title", "propertyNames")
_RENAMED = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
"""Pydantic leaves its own names on a limit that follows a validator."""


def add_components(result: Schema, **_: Any) -> Schema:
    """Replace each marker of `typed` with its schema. drf-spectacular calls this last of all.

    All types are read in one pass, so that a type which several routes share is one component.
    """
    # The markers belong to the views, and the next schema needs them again.
    result = _copied(result)
    markers = [node for node in _objects(result) if MARKER in node]
    types = list(dict.fromkeys(marker[MARKER] for marker in markers))
    schemas, shared = TypeAdapter.json_schemas(
        [(place, "validation", TypeAdapter(each)) for place, each in enumerate(types)],
        ref_template="{model}",
        schema_generator=_Generator,
    )
    definitions = shared.get("$defs", {})
    components = result["components"].setdefault("schemas", {})
    names = _names(definitions, taken=set(components))
    for key, definition in definitions.items():
        components[names[key]] = _as_openapi(definition, names)
    for marker in markers:
        found = _as_openapi(schemas[types.index(marker.pop(MARKER)), "validation"], names)
        marker.update(_with_keywords(found, dict(marker)))
    result["components"]["schemas"] = dict(sorted(components.items()))
    return result


def _copied(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _copied(value) for key, value in node.items()}
    return [_copied(each) for each in node] if isinstance(node, list) else node


def _objects(node: Any) -> Iterator[Schema]:
    """Yield every dictionary in a document."""
    if isinstance(node, dict):
        yield node
    if isinstance(node, dict | list):
        for inner in node.values() if isinstance(node, dict) else node:
            yield from _objects(inner)


class _Generator(GenerateJsonSchema):
    """Describes each field by the docstring under it, and notes the class of each definition."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def typed_dict_schema(self, schema: Any) -> Schema:
        return _described(super().typed_dict_schema(schema), schema["cls"])

    def model_schema(self, schema: Any) -> Schema:
        return _described(super().model_schema(schema), schema["cls"])


def _described(schema: Schema, cls: type) -> Schema:
    docstrings = _field_docstrings(cls)
    for name, field in schema.get("properties", {}).items():
        if name in docstrings:
            field.setdefault("description", docstrings[name])
    # Pydantic copies and compares schemas, so the class is noted as text.
    ending = "Input" if issubclass(cls, BaseModel) else ""
    schema[_CLASS] = f"{cls.__module__}.{cls.__name__}{ending}"
    return schema


def _field_docstrings(cls: Any) -> dict[str, str]:
    """Return the docstrings of a class's fields. Pydantic's own reading misses inherited ones."""
    cls = getattr(cls, "__origin__", cls)
    if not isinstance(cls, type) or cls.__module__.startswith(("pydantic", "typing", "builtins")):
        return {}
    found: dict[str, str] = {}
    for base in vars(cls).get("__orig_bases__", cls.__bases__):
        found |= _field_docstrings(base)
    return found | _docstrings_in(cls.__module__).get(cls.__name__, {})


@cache
def _docstrings_in(module: str) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for node in ast.parse(inspect.getsource(sys.modules[module])).body:
        if not isinstance(node, ast.ClassDef):
            continue
        for pair in pairwise(node.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                    found.setdefault(node.name, {})[name] = inspect.cleandoc(text)
    return found


def _names(definitions: dict[str, Schema], taken: set[str]) -> dict[str, str]:
    """Name each component after its class. Where names clash, the module's name goes first."""
    paths = {key: each.pop(_CLASS, key).split(".") for key, each in definitions.items()}
    names: dict[str, str] = {}
    for length in range(1, max(map(len, paths.values()), default=0) + 1):
        tried = {key: _joined(path[-length:]) for key, path in paths.items() if key not in names}
        uses = Counter([*tried.values(), *names.values(), *taken])
        names |= {key: name for key, name in tried.items() if uses[name] == 1}
    return {key: key for key in definitions} | names


def _joined(path: list[str]) -> str:
    return "".join(part.title().replace("_", "") for part in path[:-1]) + path[-1]


def _as_openapi(schema: Schema, names: dict[str, str]) -> Schema:
    """Rewrite pydantic's JSON Schema in the older dialect of OpenAPI 3.0."""
    found = {_RENAMED.get(key, key): value for key, value in schema.items() if key not in _DROPPED}
    if not isinstance(found.get("default"), str | int | float):
        # Generators of clients take only a plain value as a default.
        found.pop("default", None)
    if "const" in found:
        found["enum"] = [found.pop("const")]
    for strict, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if strict in found:
            found[bound], found[strict] = found[strict], True
    if "prefixItems" in found:
        kinds = found.pop("prefixItems")
        found["items"] = {"anyOf": [each for i, each in enumerate(kinds) if each not in kinds[:i]]}
    if "patternProperties" in found:
        found["additionalProperties"] = {"anyOf": list(found.pop("patternProperties").values())}
    for key in ("items", "additionalProperties"):
        if isinstance(found.get(key), dict):
            found[key] = _as_openapi(found[key], names)
    if "properties" in found:
        fields = found["properties"].items()
        found["properties"] = {name: _as_openapi(field, names) for name, field in fields}
    if found.get("type") == "null":
        del found["type"]
        found |= {"enum": [None], "nullable": True}
    if "$ref" in found:
        return _with_keywords({"$ref": _COMPONENTS + names[found.pop("$ref")]}, found)
    if "anyOf" in found:
        return _union(found.pop("anyOf"), found, names)
    return found


def _union(choices: list[Schema], keywords: Schema, names: dict[str, str]) -> Schema:
    others = [_as_openapi(each, names) for each in choices if each != {"type": "null"}]
    if len(others) < len(choices):
        keywords["nullable"] = True
    return _with_keywords(others[0] if len(others) == 1 else {"anyOf": others}, keywords)


def _with_keywords(schema: Schema, keywords: Schema) -> Schema:
    """OpenAPI 3.0 ignores what stands beside a reference, and wants null among a list's values."""
    if keywords and "$ref" in schema:
        schema = {"allOf": [schema]}
    if keywords.get("nullable") and "enum" in schema and None not in schema["enum"]:
        schema = schema | {"enum": [*schema["enum"], None]}
    return schema | keywords
