"""A visitor who uses pages by their labels and buttons, and counts what they show.

It needs no browser. It hides what `forms.js` hides, and sends a form as a browser does.
"""

import re
from collections import Counter
from html.parser import HTMLParser
from urllib.parse import urljoin

from django.test import Client

from tests.support import words

_WITHOUT_END = {"input", "br", "img", "link", "meta", "hr", "col"}


class Node:
    def __init__(self, tag, attrs, parent):
        self.tag, self.attrs, self.parent, self.children = tag, dict(attrs), parent, []

    def all(self, *tags):
        for child in self.children:
            if isinstance(child, Node):
                if child.tag in tags:
                    yield child
                yield from child.all(*tags)

    def ancestors(self):
        return [self, *self.parent.ancestors()] if self.parent else []

    def within(self, attribute):
        return any(attribute in each.attrs for each in self.ancestors())

    @property
    def raw_text(self):
        return "".join(each if isinstance(each, str) else each.raw_text for each in self.children)

    @property
    def text(self):
        return " ".join(self.raw_text.split()).removesuffix(" optional")


class _Tree(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.root = self.open = Node("", {}, None)
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        node = Node(tag, attrs, self.open)
        self.open.children.append(node)
        if tag not in _WITHOUT_END:
            self.open = node

    def handle_endtag(self, tag):
        if closed := next((each for each in self.open.ancestors() if each.tag == tag), None):
            self.open = closed.parent

    def handle_data(self, data):
        self.open.children.append(data)


def _value(control):
    """Return what a browser would send for a control, or None."""
    if control.attrs.get("type") in ("radio", "checkbox"):
        return control.attrs.get("value", "on") if "checked" in control.attrs else None
    if "value" in control.attrs:
        return control.attrs["value"]
    if control.tag == "select":
        options = list(control.all("option"))
        chosen = next((each for each in options if "selected" in each.attrs), options[0])
        return chosen.attrs.get("value", chosen.text)
    return None if control.attrs.get("type") == "file" else control.raw_text.strip()


class Visitor:
    def __init__(self, client=None):
        self.client = client or Client(SERVER_NAME="127.0.0.1")
        self.pages = []
        """Each page that was loaded: its address, and the kind of each field that it showed."""

    def open(self, url):
        return self._show(self.client.get(url, follow=True), url)

    def follow(self, text):
        link = next(each for each in self.main.all("a") if each.text == text)
        return self.open(urljoin(self.url, link.attrs["href"]))

    def fill(self, answers):
        """Each key is a label. A list takes the text of a choice, or the start of it."""
        for label, answer in answers.items():
            control = self._labelled(label)
            if control.tag == "select":
                option = next(
                    each for each in control.all("option") if each.text.startswith(answer)
                )
                answer = option.attrs.get("value", option.text)
            control.attrs["value"] = str(answer)
        return self._count()

    def choose(self, start):
        """Click the radio button whose label starts with these words."""
        label = next(each for each in self.main.all("label") if each.text.startswith(start))
        button = next(label.all("input"))
        for other in self._controls(self.main):
            if other.attrs["name"] == button.attrs["name"]:
                other.attrs.pop("checked", None)
        button.attrs["checked"] = None
        return self._count()

    def type_rows(self, rows, units=()):
        """Type into the grid that is shown. `units` are for its first columns with a unit."""
        [grid] = (t for t in self.main.all("table") if "data-grid" in t.attrs and self._is_shown(t))
        for choice, unit in zip(grid.all("select"), units, strict=False):
            choice.attrs["value"] = unit
        body = next(grid.all("tbody"))
        names = [cell.attrs["name"] for cell in next(body.all("tr")).all("input")]
        body.children = [
            Node("input", {"name": name, "value": str(row[i]) if i < len(row) else ""}, body)
            for row in rows
            for i, name in enumerate(names)
        ]
        return self

    def press(self, text):
        button = next(each for each in self.main.all("button") if each.text == text)
        form = next(each for each in button.ancestors() if each.tag == "form")
        data = {}
        for control in self._controls(form):
            if (value := _value(control)) is not None:
                data.setdefault(control.attrs["name"], []).append(value)
        url = urljoin(self.url, form.attrs.get("action", ""))
        return self._show(self.client.post(url, data, follow=True), url)

    @property
    def title(self):
        return next(self.main.all("h1")).text

    @property
    def refusal(self):
        alerts = (each for each in self.main.all("div") if each.attrs.get("role") == "alert")
        return " ".join(each.text for each in alerts)

    def counts(self):
        """Count the fields of all pages. The bench is loaded again after each run."""
        return Counter(kind for _url, fields in self.pages for kind in fields.values())

    def _show(self, response, url):
        assert response.status_code == 200, (url, response.status_code)
        for target, _status in response.redirect_chain:
            url = urljoin(url, target)
        self.url, self.words = url, words(response)
        self.main = next(_Tree(response.content.decode()).root.all("main"))
        self.pages.append((url, {}))
        return self._count()

    def _count(self):
        """A field counts if it is shown at any time, filled or not. A set of radios is one."""
        for control in self._controls(self.main):
            if control.attrs.get("type") != "hidden" and self._is_shown(control):
                self.pages[-1][1][control.attrs["name"]] = self._kind(control)
        return self

    def _kind(self, control):
        if any(each.tag == "details" and "open" not in each.attrs for each in control.ancestors()):
            return "folded"
        in_table = control.within("data-table") and not control.attrs["name"].endswith("layout")
        return "readings" if in_table or self.url.endswith("/bench/") else "shown"

    def _controls(self, node):
        return [each for each in node.all("input", "select", "textarea") if "name" in each.attrs]

    def _is_shown(self, node):
        for each in node.ancestors():
            if when := each.attrs.get("data-when"):
                name, values = when.split("=")
                own = [c for c in self._controls(self.main) if c.attrs["name"] == name]
                value = next((v for c in own if (v := _value(c)) is not None), "")
                if own and value not in values.split(","):
                    return False
            elif "hidden" in each.attrs:
                return False
        return True

    def _labelled(self, label):
        """Return the shown control with this label, or with this name after a prefix."""
        ids = [each.attrs.get("for") for each in self.main.all("label") if each.text == label]
        for control in self._controls(self.main):
            named = re.fullmatch(rf"(.+-)?{re.escape(label)}", control.attrs["name"])
            if (named or control.attrs.get("id", "") in ids) and self._is_shown(control):
                return control
        raise AssertionError(f"{self.url} shows no field “{label}”. {self.refusal}")
