"""Naming a Python type where a route answers with plain JSON, so that the schema describes it.

`typed` leaves a marker in the schema, and `flowlab.api.components` replaces every marker.
"""

from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

MARKER = "x-python-type"


def typed(python_type: Any) -> dict[str, Any]:
    """Return the schema of a TypedDict or a `Spec`, or of a list or union of them.

    Use it as in `@extend_schema(responses={200: typed(RunResult)})`.
    """
    return {MARKER: python_type}


def any_of(result_types: Iterable[Any]) -> Any:
    """Return the union of TypedDicts, with those that require the most keys first.

    A generated client takes the first type that fits, which is then the most exact one.
    """
    return reduce(or_, sorted(result_types, key=lambda each: -len(each.__required_keys__)))


def _describe(field: Any, python_type: Any) -> None:
    extend_schema_field(typed(python_type))(field)


class ResultField(serializers.JSONField):
    """A read-only value that is already plain JSON, such as a stored result."""

    def __init__(self, python_type: Any, **options: Any):
        super().__init__(read_only=True, **options)
        _describe(self, python_type)


class InputField(serializers.DictField):
    """An object that the service checks against its type, such as the input of a method."""

    def __init__(self, python_type: Any, **options: Any):
        super().__init__(**options)
        _describe(self, python_type)
