"""Which migrations a lab's database has had."""

from typing import Any

from flowlab.errors import CommandError


def applied_migrations(executor: Any) -> list[tuple[str, str]]:
    """Return the applied migrations. Refuse a database that a later version has changed."""
    loader = executor.loader
    applied = sorted(key for key in loader.applied_migrations if key[0] in loader.migrated_apps)
    replaced = {key for squashed in loader.replacements.values() for key in squashed.replaces}
    for key in applied:
        if key not in loader.disk_migrations and key not in replaced:
            raise CommandError(
                f"A later version of Flowlab has changed this lab ({'.'.join(key)}). Upgrade "
                "Flowlab to open it."
            )
    return [key for key in applied if key in loader.graph.nodes]
