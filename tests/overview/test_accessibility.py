"""One page of every kind: axe finds nothing, and a tablet need not scroll sideways."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.system.fixtures import log_in, picture

pytestmark = pytest.mark.slow

DESKTOP, TABLET = {"width": 1360, "height": 900}, {"width": 800, "height": 1100}
RULES = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}
LINKS = "[...document.links].filter(a => a.origin == location.origin).map(a => a.pathname)"
# PDFs, Swagger's own page, and pages that differ only in their rows or their text.
LEFT_OUT = re.compile(r"/(pdf|preview|label|api)/|^/history/.|/void/|^/help/.")
MANUAL = ["/help/", "/help/tutorial.html", "/help/glossary.html"]


def faults_of(tab, name):
    violations = Axe().run(tab, options=RULES).response["violations"]
    faults = [f"{name}: {v['id']} at {v['nodes'][0]['target']}" for v in violations]
    picture(tab, f"tour-{name}")
    tab.set_viewport_size(TABLET)
    if tab.evaluate("document.documentElement.scrollWidth > innerWidth"):
        faults.append(f"{name}: wider than a tablet")
    picture(tab, f"tablet-{name}")
    tab.set_viewport_size(DESKTOP)
    return faults


def test_every_kind_of_page(server, tab):
    tab.goto(server.serve("--demo").url)
    faults, seen = faults_of(tab, "login"), set()
    for role, queue in (
        ("supervisor", ["/", "/search/", "/history/runs.run/1/", "/runs/1/void/", *MANUAL]),
        ("admin", ["/users/", "/lab/"]),
    ):
        log_in(tab, server, role)
        # These two show an admin more than a supervisor.
        seen -= {"users", "lab"}
        for path in queue:
            name = (
                re.sub(r"\d+", "N", re.sub(r"^/d/.*", "public", path)).strip("/").replace("/", "-")
            )
            if name in seen:
                continue
            seen.add(name)
            if "html" not in tab.request.head(server.url + path).headers["content-type"]:
                continue
            tab.goto(server.url + path)
            faults += faults_of(tab, name or "home")
            queue += [link for link in tab.evaluate(LINKS) if not LEFT_OUT.search(link)]
    assert len(seen) > 50
    assert faults == []
