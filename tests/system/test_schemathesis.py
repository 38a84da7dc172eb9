"""Requests to every route of the OpenAPI schema: no server error, and no mismatch.

The suite sends a few to each route. FLOWLAB_TEST_EXAMPLES=50 searches deeper, and
FLOWLAB_TEST_ROUTES picks routes by a regular expression.
"""

import json
import logging
import os
import re
from contextlib import suppress
from unittest import SkipTest

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable

from flowlab.accounts.models import ApiToken, User
from flowlab.accounts.services import issue_token, save_user
from flowlab.backup import transfer
from reports import demo, render
from tests.support import PASSWORD
from tests.system.api_examples import NEED_HARDWARE, walk
from tests.system.forking import blank_page
from tests.system.probing import Prober

pytestmark = pytest.mark.slow

EXAMPLES = int(os.environ.get("FLOWLAB_TEST_EXAMPLES", 2))
ONLY = re.compile(os.environ.get("FLOWLAB_TEST_ROUTES", ""))


@pytest.fixture
def application(db):
    """As Django's test client does, keep the connection that holds the test's transaction."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


@pytest.fixture
def api(application, monkeypatch, tmp_path):
    # The test's open transaction cannot be copied, so a backup holds a stand-in.
    monkeypatch.setenv("FLOWLAB_DATA_DIR", str(tmp_path))
    monkeypatch.setattr(transfer, "export", lambda file: file.touch())
    monkeypatch.setattr(render, "pdf", blank_page)
    demo.load(PASSWORD)
    user = save_user(
        User(username="all", name="All", roles=["admin", "supervisor"]), None, PASSWORD
    )
    schema = schemathesis.openapi.from_dict(
        json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))
    )
    schema.app = application
    schema.config.generation.update(with_security_parameters=False)
    prober = Prober(schema, issue_token(ApiToken(name="test"), user), 3 * EXAMPLES, ONLY.search)
    logging.getLogger().addHandler(prober)
    yield prober
    logging.getLogger().removeHandler(prober)


def generate(api, operation):
    """Valid and invalid requests from the schema alone. Each is rolled back."""

    def send(case):
        # Random ids mostly name nothing, so every other request takes the first record's.
        if api.statuses.total() % 2:
            case.path_parameters.update({key: 1 for key in case.path_parameters if key == "id"})
        with api.trying(f"{case.path_parameters} {case.query} {case.body!r:.300}"):
            api.send(case)

    quick = settings(
        max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    for mode in schemathesis.GenerationMode:
        with suppress(SkipTest, Unsatisfiable):
            quick(given(operation.as_strategy(generation_mode=mode))(send))()


def test_no_server_error_and_no_mismatch(api):
    operations = [result.ok() for result in api.schema.get_all_operations()]
    walk(api)
    for operation in operations:
        if ONLY.search(operation.label):
            generate(api, operation)
    writes = {o.label: api.accepted[o.label] for o in operations if o.method.upper() != "GET"}
    print(f"Answers by status: {dict(api.statuses)}. Writes accepted: {sum(writes.values())}")
    assert not api.faults, "\n".join(f"{fault}\n  {sent}" for fault, sent in api.faults.items())
    never_accepted = {label for label, count in writes.items() if not count}
    assert sorted(never_accepted - NEED_HARDWARE) == [], "api_examples lacks these"
    assert not api.statuses[401]
