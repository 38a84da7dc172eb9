"""The manual is built once for each content, and opens whatever is wrong with its cache."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from flowlab.manual import site


@pytest.fixture
def project(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "index.md").write_text("# First")
    (tmp_path / "mkdocs.yml").write_text("site_name: Trial")
    return tmp_path


@pytest.fixture
def builds(monkeypatch):
    """Stands in for MkDocs, and lists each text that it was asked to build."""
    texts = []

    def build(project):
        texts.append((project / "docs" / "index.md").read_bytes())
        return {"index.html": texts[-1]}

    monkeypatch.setattr(site, "build", build)
    return texts


def test_it_is_built_again_only_when_a_source_changes(project, builds):
    cache = project / site.CACHE
    assert site.load(project, cache) == site.load(project, cache) == {"index.html": b"# First"}
    (project / "docs" / "index.md").write_text("# Other")
    assert site.load(project, cache) == {"index.html": b"# Other"}
    assert builds == [b"# First", b"# Other"]


def test_a_cache_that_is_cut_short_is_replaced(project, builds):
    cache = project / site.CACHE
    site.load(project, cache)
    cache.write_bytes(cache.read_bytes()[:60])
    assert site.load(project, cache) == site.load(project, cache) == {"index.html": b"# First"}
    assert len(builds) == 2
    assert list(project.glob("*.unfinished")) == []


def test_it_opens_where_no_cache_can_be_written(project, builds):
    assert site.load(project, project / "missing" / site.CACHE) == {"index.html": b"# First"}


def test_requests_at_one_moment_share_one_build(project, builds, settings):
    settings.ASSETS, settings.DATA_DIR = project, project / "missing"
    site._loaded_once.cache_clear()
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: site.current(), range(8)))
    site._loaded_once.cache_clear()
    assert (answers, builds) == ([{"index.html": b"# First"}] * 8, [b"# First"])


def test_a_strict_build_names_a_broken_link(project):
    (project / "docs" / "index.md").write_text("# First\n\n[Gone](gone.md)")
    with pytest.raises(RuntimeError, match=r"gone\.md"):
        site.build(project, strict=True)
