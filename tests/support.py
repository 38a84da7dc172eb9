"""Helpers that many tests share."""

import html
import os
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "reports" / "demo" / "samples"
PASSWORD = "steelyard-4185"
RUN = {"tare_kg": 3235, "gross_kg": 8620, "time_s": 40, "temperature_c": 20}
"""The weighing of ISO 9368-1, A.3."""


def need(present, what):
    """Skip for want of something outside the project, except in CI, which has it all."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")
    return present


def shared(name):
    """Reference material that may not be copied into the project."""
    path = ROOT.parent / "shared" / name
    need(path.exists(), f"../shared/{name}")
    return path


def words(response):
    """A page's text, with every kind of space as one plain space."""
    text = re.sub(r"</?(?:i|sub)>", "", response.content.decode())
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", text)).split())


def verdicts(result):
    return {row["key"]: row["verdict"] for row in result["criteria"]}
