"""The demonstration lab.

Each module here has an `ORDER` and a `load(users)`, which enters records. One that drafts or signs
documents does so in `make_documents(users)`.
"""

import math
import os
from collections import deque
from collections.abc import Callable
from importlib import import_module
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
from flowlab.second_core import SecondCore
from reports import fonts, typesetting


def password() -> str:
    return os.environ.get("FLOWLAB_DEMO_PASSWORD") or datadir.secret("demo-password", 12)


def logins(*, just_loaded: bool = False) -> list[str]:
    lines = [f"Log in as: {', '.join(Role.values)}"]
    operator = User.objects.filter(username="operator").first()
    if just_loaded or (operator and operator.check_password(password())):
        source = " (from FLOWLAB_DEMO_PASSWORD)" if "FLOWLAB_DEMO_PASSWORD" in os.environ else ""
        return [*lines, f"Password: {password()}{source}"]
    return [
        *lines,
        "Password: the one that was set when the demo was loaded, unless you changed it",
    ]


@transaction.atomic
def load(
    secret: str, core: SecondCore | None = None, meanwhile: Callable[[], object] = lambda: None
) -> None:
    """Load the whole demonstration into an empty lab. If a part fails, nothing is saved.

    Laying out the PDFs takes the most time, so the second core does that. During the first PDF, the
    remaining records are entered here, and `meanwhile` is called.
    """
    users, core = create_lab(secret), core or SecondCore()
    parts = sorted(submodules(__name__), key=lambda module: module.ORDER)
    not_loaded = deque(parts)

    def load_records(up_to: float = math.inf) -> None:
        while not_loaded and up_to >= not_loaded[0].ORDER:
            not_loaded.popleft().load(users)
            drain()

    def typeset(work: Callable[[], bytes]) -> bytes:
        result = core.start(work)
        if not_loaded:
            load_records()
            meanwhile()
        return result()

    with typesetting.done_by(typeset):
        for part in parts:
            load_records(up_to=part.ORDER)
            if hasattr(part, "make_documents"):
                part.make_documents(users)
    drain()


def prepare_typesetting() -> None:
    """Do the work that the first PDFs would otherwise wait for."""
    import_module("weasyprint")
    for font in fonts.PLAIN:
        font.read()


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
