"""The manual builds, needs no other host, and agrees with the product."""

import re
from urllib.parse import urldefrag, urljoin

import lxml.html
import pytest
from django.test import Client
from django.urls import URLResolver, get_resolver

from flowlab.manual import topics
from flowlab.web.security import POLICY
from tests.support import ROOT

NOT_PAGES = {"help", "health", "metrics", "logout", "file", "table-template", "https-authority"}
NOT_PAGES |= {"crl", "revocation-lists", "trust-root", "certificates-zip"}


@pytest.fixture(scope="module")
def trees(built):
    pages = (name for name in built if name.endswith(".html"))
    return {f"/help/{name}": lxml.html.fromstring(built[name]) for name in pages}


def route_names(patterns):
    for pattern in patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        elif not pattern.namespace:
            yield from route_names(pattern.url_patterns)


def exists(address, trees):
    page, anchor = urldefrag(address)
    return page in trees and (not anchor or bool(trees[page].xpath("//*[@id=$id]", id=anchor)))


def test_every_link_leads_to_a_page_and_its_section(trees):
    links = {urljoin(page, href) for page in trees for href in trees[page].xpath("//a/@href")}
    own = {link for link in links if link != "/" and not link.startswith("https://")}
    assert len(own) > 200
    assert [link for link in own if not exists(link, trees)] == []


def test_all_that_a_page_loads_comes_from_this_server(trees, manual, db):
    loaded = {
        urljoin(page, address)
        for page in trees
        for address in trees[page].xpath("//@src | //link/@href")
    }
    assert [address for address in loaded if not address.startswith(("/help/", "/static/"))] == []
    assert [address for address in loaded if Client().head(address).status_code != 200] == []
    pictures = {f"/help/{name}" for name in manual if name.startswith("pictures/")}
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert [p for p in pictures - loaded if p.replace("/help", "docs") not in readme] == []


def test_no_page_has_what_the_security_policy_would_block(trees):
    inline = "//style | //@style | //script[not(@src)] | //@*[starts-with(name(), 'on')]"
    assert [page for page, tree in trees.items() if tree.xpath(inline)] == []


def test_no_table_or_list_is_left_as_plain_text(trees):
    """Markdown needs an empty line before each, and otherwise runs it into the paragraph."""
    for page, tree in trees.items():
        for paragraph in tree.xpath("//main//p"):
            assert not re.search(r"^(\||- |\d\. )", paragraph.text_content(), re.M), page


def test_every_page_of_the_product_has_its_help(trees):
    routes = set(route_names(get_resolver().url_patterns)) - NOT_PAGES
    assert [route for route in routes if topics.topic_of(route) is None] == []
    assert [route for route in routes if not exists(topics.help_url(route), trees)] == []
    assert set(topics.TOPICS) - {topics.topic_of(route) for route in routes} == set()


def test_a_help_link_opens_without_a_login(manual, users):
    [link, *_] = lxml.html.fromstring(Client().get("/login/").content).xpath(
        "//a[starts-with(@href, '/help/')]/@href"
    )
    answer = Client().get(urldefrag(link).url)
    assert "Reset a forgotten password" in answer.text
    assert answer["Content-Security-Policy"] == POLICY
    again = Client().get(urldefrag(link).url, headers={"If-None-Match": answer["ETag"]})
    assert again.status_code == 304


@pytest.mark.parametrize("name", ["missing.html", "how-to/", "../mkdocs.yml", "theme/main.html"])
def test_nothing_but_the_built_pages_is_served(manual, db, name):
    assert Client().get(f"/help/{name}").status_code == 404


def test_every_name_in_bold_is_a_text_of_the_product(trees):
    files = [*(ROOT / "templates").rglob("*.html"), *(ROOT / "static" / "js").glob("*.js")]
    for package in ("flowlab", "installations", "calibrations", "reports"):
        files += [file for file in (ROOT / package).rglob("*.py") if "migrations" not in file.parts]
    source = "\n".join(file.read_text(encoding="utf-8") for file in files)
    # A model's label starts in lower case, and a heading may end in a colon.
    texts = {text.strip(" :").lower() for text in re.split(r'["<>{}\n]', source)}
    texts |= {text.lower() for text in re.findall(r"translate '([^']+)'", source)}
    # A text such as "Draft the %s" is completed by another text.
    starts = set(re.findall(r"\b([A-Z][a-z ]+ )(?:%[(sd]|\{\{)", source))
    endings = texts | {"…"}

    def is_known(name):
        with_any_unit = re.sub(r"\(.*\)$", "(%s)", name)
        return {name.lower(), with_any_unit.lower()} & texts or any(
            name.startswith(start) and name.removeprefix(start).lower() in endings
            for start in starts
        )

    names = {
        (" ".join(bold.text_content().split()), page)
        for page, tree in trees.items()
        for bold in tree.xpath("//main//strong")
    }
    assert len(names) > 100
    assert sorted(pair for pair in names if not is_known(pair[0])) == []
