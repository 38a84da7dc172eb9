"""The manual's links lead somewhere, and its commands work."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from flowlab.calc import run_cases
from tests.support import ROOT, need
from tests.system.server import Server

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FILES = {
    "weighings.csv": "Tare (kg),Gross (kg),Time (s),Temperature (°C)\n3235,8620,40,20\n",
    "pump.csv": "duration,net mass\n60.5,0.75\n",
}


def blocks(language):
    pattern = re.compile(rf"^```(?:{language})\n(.*?)^```", re.S | re.M)
    return [block for page in PAGES for block in pattern.findall(page.read_text())]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_benchmarks_exist(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), anchor
    for name in re.findall(r"python -m benchmarks\.(\w+)", page.read_text()):
        assert (ROOT / "benchmarks" / f"{name}.py").exists()


def test_every_page_is_in_the_contents():
    contents = (ROOT / "mkdocs.yml").read_text()
    names = [page.relative_to(ROOT / "docs").as_posix() for page in PAGES[1:]]
    assert [name for name in names if f" {name}\n" not in contents] == []


def test_the_calculations_shown_are_answered():
    cases = [json.loads(block) for block in blocks("json") if '"method"' in block]
    assert cases
    assert run_cases(cases)[1]


@pytest.mark.slow
def test_the_commands_run_against_the_demo(server):
    """Those of `make` are CI's own, and those of Compose have tests/system/test_compose.py."""
    need(shutil.which("curl"), "curl")
    auditor, folder = server.serve("--demo").client("auditor"), server.folder
    report = auditor.get("reports/", params={"status": "signed"}).json()["results"][0]
    (folder / "VR-2026-0001.pdf").write_bytes(auditor.get(f"reports/{report['id']}/pdf/").content)
    signed = auditor.get("reports/", params={"status": "signed", "kind": "certificate"}).json()
    for route, ending in (("pdf", "pdf"), ("dcc", "xml")):
        content = auditor.get(f"reports/{signed['results'][0]['id']}/{route}/").content
        (folder / f"CC-2026-0001.{ending}").write_bytes(content)
    (folder / "trust-root.pem").write_bytes(auditor.get("../../trust-root.pem").content)
    for name, text in FILES.items():
        (folder / name).write_text(text)
    (folder / "flowlab").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m flowlab "$@"\n')
    (folder / "flowlab").chmod(0o755)

    lines = "".join(blocks("sh|console")).replace("\\\n", "").replace("\n$ ", "\n").splitlines()
    own = [line for line in lines if re.search(r"\bflowlab |^curl ", line) and "docker" not in line]
    # A server never ends. This test has started one itself, and test_https.py tries `--host`.
    own = [line for line in own if "flowlab serve" not in line]
    script = "\n".join(own).replace("curl ", "curl --fail ")
    for address in ("http://127.0.0.1:8000", "https://lab.example"):
        script = script.replace(address, server.url)
    env = server.env | {
        "PATH": f"{folder}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
    }
    done = subprocess.run(
        ["sh", "-ex", "-c", script], cwd=folder, env=env, capture_output=True, text=True
    )
    assert len(own) >= 10
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_a_translation_made_as_the_manual_says_is_shown(tmp_path):
    need(shutil.which("xgettext"), "GNU gettext")
    parts = ("flowlab", "installations", "calibrations", "reports", "templates", "static")
    for part in parts:
        shutil.copytree(ROOT / part, tmp_path / part, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "manage.py", tmp_path)
    extract, compile_ = next(b for b in blocks("sh") if "makemessages" in b).splitlines()

    with Server(tmp_path, cwd=tmp_path) as server:
        env = server.env | {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        }
        subprocess.run(extract, shell=True, cwd=tmp_path, env=env, check=True)
        catalogue = tmp_path / "locale" / "de" / "LC_MESSAGES" / "django.po"
        untranslated = 'msgid "Set up your lab"\nmsgstr ""'
        assert catalogue.read_text().count("\nmsgid ") > 1000
        assert 'msgid "The file is empty."' in catalogue.read_text()
        catalogue.write_text(
            catalogue.read_text().replace(untranslated, untranslated[:-1] + 'Labor einrichten"')
        )
        subprocess.run(compile_, shell=True, cwd=tmp_path, env=env, check=True)
        page = requests.get(server.serve().url, headers={"Accept-Language": "de"}, timeout=60)
    assert "Labor einrichten" in page.text
