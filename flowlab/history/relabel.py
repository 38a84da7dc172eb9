"""A migration step for changes that leave the tables as they are."""

from typing import Any

from django.db.migrations import SeparateDatabaseAndState
from django.db.migrations.state import ProjectState


class Relabel(SeparateDatabaseAndState):
    """Change labels, help texts and the names of choices. It must not change any column.

    After each single change, Django would build all related models again. For some hundred
    labels that takes minutes, so the models are built once, when they are next needed.
    """

    def __init__(self, state_operations: list[Any]):
        super().__init__(state_operations=state_operations)

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        state.__dict__.pop("apps", None)
        super().state_forwards(app_label, state)
