"""Helpers that many tests share."""

import html
import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "reports" / "demo" / "samples"
SHARED = ROOT.parent / "shared"
NOT_INSTALLABLE = "which this clone lacks"
"""Ends the reason of the only skips that CI allows."""
PASSWORD = "steelyard-4185"
RUN = {"tare_kg": 3235, "gross_kg": 8620, "time_s": 40, "temperature_c": 20}
"""The weighing of ISO 9368-1, A.3."""


def need(present, what):
    """Skip for want of something outside the project, except in CI, which has it all."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return present


def may_lack(present, what):
    """Skip for want of something that CI cannot install. Beside `../shared`, CI has this too."""
    if not present and not SHARED.is_dir():
        pytest.skip(f"needs {what}, {NOT_INSTALLABLE}", allow_module_level=True)
    return need(present, what)


def shared(name):
    """Return the path of reference material that may not be copied into the project."""
    may_lack((SHARED / name).exists(), f"../shared/{name}")
    return SHARED / name


def words(response):
    """A page's text, with every kind of space as one plain space."""
    text = re.sub(r"</?(?:i|sub)>", "", response.content.decode())
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", text)).split())


def verdicts(result):
    return {row["key"]: row["verdict"] for row in result["criteria"]}
