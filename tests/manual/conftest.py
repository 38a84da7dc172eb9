import pytest

from flowlab.manual import site
from tests.support import ROOT


@pytest.fixture(scope="package")
def built():
    """Strict, so a broken link or anchor, or a page that the contents leave out, stops it."""
    return site.build(ROOT, strict=True)


@pytest.fixture
def manual(built, monkeypatch):
    monkeypatch.setattr(site, "current", lambda: built)
    return built
