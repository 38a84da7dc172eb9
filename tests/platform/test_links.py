"""Each role follows every link of the demo lab."""

import html
import re
from functools import cache

from django.test import Client

from flowlab.accounts.models import User
from reports import demo, render
from reports.integrity.audit import audit
from tests.support import PASSWORD


def shape(url):
    """Links of one shape lead to the same page, for another record or in another order."""
    return re.sub(r"\d+", "N", re.sub(r"(sort|language)=[^&]*", r"\1", url))


def lay_out_each_pdf_once(monkeypatch):
    """Every role opens the same previews."""
    typeset = render.typeset

    @cache
    def laid_out(page, attachments, sheets, most_pages, plain):
        return typeset(page, dict(attachments), sheets, most_pages, plain)

    def remembered(page, attachments, sheets, most_pages=None, plain=False):
        return laid_out(page, tuple(attachments.items()), tuple(sheets), most_pages, plain)

    monkeypatch.setattr(render, "typeset", remembered)


def test_the_demo_is_intact_and_no_link_leads_to_an_error(db, monkeypatch):
    demo.load(PASSWORD)
    result = audit()
    assert (result.findings, result.documents > 0) == ([], True)

    lay_out_each_pdf_once(monkeypatch)
    for user in User.objects.all():
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        queue, seen = ["/"], {"/"}
        while queue:
            url = queue.pop()
            answer = client.get(url, follow=True)
            assert answer.status_code == 200, (user.username, url)
            # The manual has its own test of links.
            if "html" not in answer["Content-Type"] or url.startswith("/help/"):
                continue
            for link in map(html.unescape, re.findall(r'<a [^>]*href="([/?][^"#]*)', answer.text)):
                link = url.partition("?")[0] + link if link.startswith("?") else link
                # Exports and sorted lists are the same for every role, so one tries them.
                if shape(link) not in seen and ("?" not in link or user.username == "auditor"):
                    seen.add(shape(link))
                    queue.append(link)
        assert len(seen) > 30
