"""Fixtures for tests of real processes: servers, services and a browser."""

import os
import shutil
import uuid

import psycopg
import pytest

from tests.support import PASSWORD, need
from tests.system.server import Server
from tests.system.services import OwnRedis


@pytest.fixture
def server(tmp_path):
    """Not yet started: call `serve()`."""
    with Server(tmp_path) as made:
        yield made


@pytest.fixture
def postgres_url(request):
    """A new, empty database on the PostgreSQL that listens on this machine.

    A parameter holds further options of CREATE DATABASE.
    """
    base = os.environ.get("FLOWLAB_TEST_POSTGRES", "postgres://postgres@127.0.0.1:5432")
    try:
        admin = psycopg.connect(f"{base}/postgres", autocommit=True, connect_timeout=3)
    except psycopg.OperationalError:
        admin = None
    name = f"flowlab_{uuid.uuid4().hex}"
    with need(admin, "PostgreSQL"):
        admin.execute(f"CREATE DATABASE {name} {getattr(request, 'param', '')}")
        yield f"{base}/{name}"
        admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def redis_url():
    """A Redis of the test's own, which it is free to flush."""
    need(shutil.which("redis-server"), "Redis")
    with OwnRedis() as own:
        yield own.url


@pytest.fixture
def tab():
    """A page in Chromium. A script error or a breach of the security policy fails the test."""
    from playwright.sync_api import expect, sync_playwright

    program = need(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": 1360, "height": 900})
        page.set_default_timeout(60_000)
        faults = []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda m: "Content Security Policy" in m.text and faults.append(m.text))
        yield page
        browser.close()
    assert faults == []


def log_in(tab, server, user):
    tab.context.clear_cookies()
    tab.goto(server.url)
    tab.fill("[name=username]", user)
    tab.fill("[name=password]", PASSWORD)
    tab.get_by_role("button", name="Log in").click()
    tab.get_by_role("button", name="Log out").wait_for()


def submit(tab, button="Save", **fields):
    for name, value in fields.items():
        tab.fill(f"main [name={name}]", str(value))
    with tab.expect_navigation():
        tab.get_by_role("button", name=button, exact=True).click()


def follow(tab, name):
    with tab.expect_navigation():
        tab.get_by_role("link", name=name, exact=True).first.click()


def picture(tab, name):
    """With FLOWLAB_TEST_PICTURES set to a folder, keep a screenshot there."""
    if folder := os.environ.get("FLOWLAB_TEST_PICTURES"):
        tab.screenshot(path=f"{folder}/{name}.png", full_page=True)
