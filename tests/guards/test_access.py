"""Which roles each route lets in, by the table of docs/reference/security.md."""

from types import SimpleNamespace

import pytest

from flowlab.access import access_of
from tests.platform.test_routes import ADMINS_ONLY, PERSONAL, PUBLIC, SUPERVISORS_ONLY, routes

ROLES = ("operator", "supervisor", "auditor", "admin")


def roles_allowed(view, method):
    users = {role: SimpleNamespace(is_authenticated=True, roles=[role]) for role in ROLES}
    return {role for role, user in users.items() if access_of(view).allows(user, method)}


@pytest.mark.parametrize("method", ["POST", "PUT", "PATCH", "DELETE"])
def test_only_the_roles_of_a_route_may_write(method):
    for url, view in routes():
        if url in PUBLIC or PERSONAL.search(url):
            continue
        most = {"operator", "supervisor"}
        most = {"admin"} if ADMINS_ONLY.search(url) else most
        most = {"supervisor"} if SUPERVISORS_ONLY.search(url) else most
        assert roles_allowed(view, method) <= most, url


def test_only_the_public_routes_are_open_without_a_login():
    nobody = SimpleNamespace(is_authenticated=False, roles=ROLES)
    assert {url for url, view in routes() if access_of(view).allows(nobody, "GET")} <= PUBLIC


def test_a_page_refuses_a_role_that_it_does_not_name(pages):
    assert pages("auditor").get("/customers/new/").status_code == 403
    assert pages("operator").get("/customers/new/").status_code == 200
