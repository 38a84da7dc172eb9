"""The demonstration lab. Each module here has an `ORDER` and a `load(users)`."""

import os
from importlib.resources import files

from django.contrib.auth.hashers import make_password
from django.db import transaction

from flowlab import datadir
from flowlab.access import Role
from flowlab.accounts.models import Lab, User
from flowlab.discovery import submodules
from flowlab.files.models import StoredFile
from flowlab.history import services as history
from flowlab.jobs.runner import drain


def password() -> str:
    return os.environ.get("FLOWLAB_DEMO_PASSWORD") or datadir.secret("demo-password", 12)


def logins() -> list[str]:
    lines = [f"Log in as: {', '.join(Role.values)}"]
    operator = User.objects.filter(username="operator").first()
    if operator and operator.check_password(password()):
        source = " (from FLOWLAB_DEMO_PASSWORD)" if "FLOWLAB_DEMO_PASSWORD" in os.environ else ""
        return [*lines, f"Password: {password()}{source}"]
    return [*lines, "Password: the one that the demo was loaded with, or was changed to"]


@transaction.atomic
def load(secret: str) -> None:
    """Load the whole demonstration into an empty lab. If a part fails, nothing is saved."""
    users = create_lab(secret)
    for part in sorted(submodules(__name__), key=lambda module: module.ORDER):
        part.load(users)
        # A backup cannot copy an open transaction, so a worker makes it afterwards.
        drain(leave=["backups.when_due"])


def create_lab(secret: str) -> dict[str, User]:
    hashed = make_password(secret)
    users = {
        role.value: history.save(
            User(
                username=role.value, name=f"Demo {role.value}", roles=[role.value], password=hashed
            ),
            None,
        )
        for role in Role
    }
    lab = Lab(pk=1, name="Flowlab demonstration laboratory", demonstration=True)
    lab.address = "No address: this laboratory does not exist"
    history.create(lab, users["admin"])
    return users


def sample(name: str) -> StoredFile:
    """Return one of the standards' worked examples, as an unsaved file."""
    return StoredFile.of(name, (files(__name__) / "samples" / name).read_bytes())
