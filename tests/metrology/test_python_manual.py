"""The example of docs/reference/python.md runs, prints what the page says, and has sound types."""

import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from flowlab import calc
from tests.support import need

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_example_prints_what_the_page_says_without_django():
    program = block("python") + "import sys; assert 'django' not in sys.modules"
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert (run.stderr, run.stdout) == ("", block("text"))


def test_the_page_lists_what_the_package_offers():
    assert [name for name in calc.__all__ if f"| `{name}" not in PAGE] == []
    packages = [path.parent.name for path in ROOT.glob("flowlab/metrology/*/__init__.py")]
    assert [name for name in packages if f"| `{name}` |" not in PAGE] == []


@pytest.mark.slow
def test_mypy_accepts_the_example_and_finds_a_misspelt_key(tmp_path):
    need(find_spec("mypy"), "mypy")
    program = tmp_path / "example.py"
    program.write_text(block("python") + "print(run['mass_kilograms'])\n", encoding="utf-8")
    options = ["--config-file=", "--strict", "--follow-imports=silent", f"--cache-dir={tmp_path}"]
    run = subprocess.run(
        [sys.executable, "-m", "mypy", *options, program], cwd=ROOT, capture_output=True, text=True
    )
    [error] = [line for line in run.stdout.splitlines() if ": error: " in line]
    assert 'has no key "mass_kilograms"' in error
