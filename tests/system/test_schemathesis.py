"""Generated requests to every route of the OpenAPI schema: no server error, and no mismatch.

The suite sends a few to each route. FLOWLAB_TEST_EXAMPLES=50 searches deeper, and
FLOWLAB_TEST_ROUTES picks routes by a regular expression. Each request is rolled back.
"""

import json
import os
import re
from collections import Counter
from contextlib import suppress
from unittest import SkipTest

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis import checks
from schemathesis.errors import FailureGroup

from flowlab.accounts.models import ApiToken, User
from flowlab.accounts.services import issue_token
from reports import demo
from tests.support import PASSWORD

pytestmark = pytest.mark.slow

EXAMPLES = int(os.environ.get("FLOWLAB_TEST_EXAMPLES", 2))
ONLY = os.environ.get("FLOWLAB_TEST_ROUTES", "")
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)


@pytest.fixture
def application(db):
    """As Django's test client does, keep the connection that holds the test's transaction."""
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield WSGIHandler()
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def test_no_server_error_and_no_mismatch(application):
    demo.load(PASSWORD)
    user = User.objects.create(username="all", name="All", roles=["admin", "supervisor"])
    headers = {"Authorization": f"Token {issue_token(ApiToken(name='test'), user)}"}
    schema = schemathesis.openapi.from_dict(
        json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))
    )
    schema.app, faults, statuses = application, {}, Counter()
    schema.config.generation.update(with_security_parameters=False)
    chosen = [getattr(checks, name) for name in CHECKS]

    def send(case):
        # Random ids mostly name nothing, so every other request takes the first record's.
        if sum(statuses.values()) % 2:
            case.path_parameters.update({key: 1 for key in case.path_parameters if key == "id"})
        with transaction.atomic():
            try:
                response = case.call(headers=headers)
                statuses[response.status_code] += 1
                case.validate_response(response, checks=chosen)
            except FailureGroup as group:
                said = "; ".join(f"{each.title}: {each.message:.300}" for each in group.exceptions)
                faults.setdefault(
                    case.operation.label, f"{said}\n  {case.query} {case.body!r:.300}"
                )
            transaction.set_rollback(True)

    for result in schema.get_all_operations():
        if re.search(ONLY, (operation := result.ok()).label):
            for mode in schemathesis.GenerationMode:
                quick = settings(
                    max_examples=EXAMPLES,
                    phases=[Phase.generate],
                    suppress_health_check=list(HealthCheck),
                )
                with suppress(SkipTest, Unsatisfiable):
                    quick(given(operation.as_strategy(generation_mode=mode))(send))()
    print(f"Answers by status: {dict(statuses)}")
    assert not faults, "\n".join(f"{label}: {fault}" for label, fault in faults.items())
    assert statuses[200]
    assert not statuses[401]
