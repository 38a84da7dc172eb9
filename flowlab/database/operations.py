"""Operations for migrations. Released migrations import this module, so its names must stay."""

from collections.abc import Sequence
from typing import Any

from django.db.migrations import AddField, AlterField
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState
from django.db.migrations.utils import resolve_relation

ModelKey = tuple[str, str]


class ChangeFields(Operation):
    """Adds and alters many fields, as the same operations would one by one, but much faster.

    After each operation, Django builds anew every model that points at a user, which is nearly
    all of them. Here each operation sees only its own model and those that this one points at.
    So it must not alter a field that another table points at.
    """

    reversible = False

    def __init__(self, operations: Sequence[AddField | AlterField]):
        self.operations = operations

    def describe(self) -> str:
        return f"Add or alter {len(self.operations)} fields"

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        # Without its cache of models, a state builds them once, when they are next needed.
        vars(state).pop("apps", None)
        for operation in self.operations:
            operation.state_forwards(app_label, state)

    def database_forwards(
        self, app_label: str, schema_editor: Any, from_state: ProjectState, to_state: ProjectState
    ) -> None:
        for name in dict.fromkeys(each.model_name_lower for each in self.operations):
            needed = _pointed_at((app_label, name), to_state)
            state = ProjectState({key: from_state.models[key].clone() for key in needed})
            for operation in self.operations:
                if operation.model_name_lower == name:
                    before = state.clone()
                    operation.state_forwards(app_label, state)
                    operation.database_forwards(app_label, schema_editor, before, state)


def _pointed_at(first: ModelKey, state: ProjectState) -> list[ModelKey]:
    """Return a model, and every model that can be reached from it by following its relations."""
    found = [first]
    for key in found:
        for field in state.models[key].fields.values():
            if field.remote_field:
                target = resolve_relation(field.remote_field.model, *key)
                found += [target] if target not in found else []
    return found
