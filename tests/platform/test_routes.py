"""Every route, as every role and as nobody."""

import re

import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

from flowlab.access import CLOSED, access_of

PUBLIC = {"/healthz", "/login/", "/logout/", "/setup/", "/api/v1/schema/", "/api/v1/docs/"}
PUBLIC |= {"/d/1/", "/api/v1/public/1/", "/trust-root.pem", "/revocations.pem", "/crl/1.crl"}
PUBLIC |= {"/connect/", "/connect/flowlab-authority.crt"}
PUBLIC |= {"/login/reset/", "/login/reset/1/1/", "/metrics"}
PUBLIC |= {"/help/", "/help/1"}
PUBLIC |= {"/login/provider/", "/login/provider/return/", "/login/provider/code/"}
PERSONAL = re.compile("/password/|/tokens/|/calculations/|/formats/|/integrity/")
ADMINS_ONLY = re.compile("/users/|/lab/")
SUPERVISORS_ONLY = re.compile("/sign/|/send-back/|/amend/|/withdraw/|/restore/")


def routes(patterns=None, prefix="/"):
    for pattern in patterns or get_resolver().url_patterns:
        text = prefix + str(pattern.pattern).strip("^$")
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, text) if pattern.url_patterns else ()
        else:
            yield re.sub(r"\(\?P<[^)]+\)|<[^>]+>", "1", text), pattern.callback


def test_every_route_declares_its_access():
    assert [url for url, view in routes() if access_of(view) == CLOSED] == []


def test_nobody_gets_past_the_login(users):
    for url, _ in routes():
        for answer in (Client().get(url), Client().post(url)):
            refused = answer.status_code == 401 or answer.get("Location", "").startswith("/login/?")
            assert refused or url in PUBLIC, url


@pytest.mark.parametrize("role", ["auditor", "admin", "operator", "supervisor"])
def test_a_role_writes_only_what_is_its_own(pages, api, role):
    clients = {True: api(role), False: pages(role)}
    for url, _ in routes():
        if url in PUBLIC or PERSONAL.search(url):
            continue
        allowed = {"operator", "supervisor"}
        allowed = {"admin"} if ADMINS_ONLY.search(url) else allowed
        allowed = {"supervisor"} if SUPERVISORS_ONLY.search(url) else allowed
        if role not in allowed:
            for method in ("post", "patch", "put", "delete"):
                assert getattr(clients[url.startswith("/api/")], method)(url).status_code == 403, (
                    url
                )


def test_the_schema_is_valid_openapi(db, capsys):
    schema = SchemaGenerator().get_schema(public=True)
    validate_schema(schema)
    assert "/api/v1/runs/{id}/" in schema["paths"]
    assert capsys.readouterr().err == ""
