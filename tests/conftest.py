import os

import hypothesis
import pytest
from django.test import Client
from rest_framework.test import APIClient

from flowlab.accounts.models import ApiToken, User
from flowlab.accounts.services import issue_token
from flowlab.history.models import Revision
from installations.models import Installation
from reports import demo
from reports.demo.example_rig import build_rig
from tests.quicker import BuiltOnce, pytest_runtest_protocol  # noqa: F401
from tests.support import NOT_INSTALLABLE, PASSWORD

pytest_plugins = ["tests.system.fixtures"]
_LAB, _RIG = BuiltOnce(), BuiltOnce()

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    # A workbook or key differs each time it is made, and all workers must collect the same names.
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI, a test that skips fails, unless it lacks what CI cannot install."""
    report = yield
    if os.environ.get("CI") and report.skipped and NOT_INSTALLABLE not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"CI may not skip this: {report.longrepr}"
    return report


@pytest.fixture
def users(db):
    """A lab with one user for each role, by the role's name."""
    _LAB(lambda: demo.create_lab(PASSWORD))
    return {user.username: user for user in User.objects.order_by("pk")}


@pytest.fixture
def rig(users):
    """EX-1, with the scale of ISO 9368-1 A.3 and the diverter of B.3."""
    pk = _RIG(lambda: build_rig(users["operator"]).pk)
    # What an earlier test has cached under the copied token must not be found again.
    Revision.renew()
    return Installation.objects.get(pk=pk)


@pytest.fixture
def pages(users):
    """`pages("operator")` is a logged-in client."""

    def logged_in(role):
        client = Client()
        client.force_login(users[role], "django.contrib.auth.backends.ModelBackend")
        return client

    return logged_in


@pytest.fixture
def api(users):
    """`api("operator")` is a REST client with that user's token."""

    def with_token(role):
        client = APIClient()
        token = issue_token(ApiToken(name="test"), users[role])
        client.credentials(HTTP_AUTHORIZATION=f"Token {token}")
        return client

    return with_token
