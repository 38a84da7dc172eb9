"""Each role follows every link of the demo lab."""

import html
import re

from django.test import Client

from flowlab.accounts.models import User
from reports import demo
from tests.support import PASSWORD


def shape(url):
    return re.sub(r"\d+", "N", re.sub(r"(sort|language)=[^&]*", r"\1", url))


def test_no_link_leads_to_an_error(db):
    demo.load(PASSWORD)
    for user in User.objects.all():
        client = Client()
        client.force_login(user, "django.contrib.auth.backends.ModelBackend")
        queue, seen = ["/"], {"/"}
        while queue:
            url = queue.pop()
            answer = client.get(url, follow=True)
            assert answer.status_code == 200, (user.username, url)
            if "html" not in answer["Content-Type"]:
                continue
            for link in map(html.unescape, re.findall(r'<a [^>]*href="([/?][^"#]*)', answer.text)):
                link = url.partition("?")[0] + link if link.startswith("?") else link
                # Exports and sorted lists are the same for every role, so one tries them.
                if shape(link) not in seen and ("?" not in link or user.username == "auditor"):
                    seen.add(shape(link))
                    queue.append(link)
        assert len(seen) > 30
