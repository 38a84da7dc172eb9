"""A capture station that the tests speak for, and an entry page driven as its script drives it."""

import time
import uuid
from html.parser import HTMLParser

import pytest
from rest_framework.test import APIClient

from flowlab.history import services as history
from tests.meters.conftest import VOLUME_M3, work  # noqa: F401

PULSES = round(10_000 * VOLUME_M3)
"""What a faultless meter of 10 pulses a litre counts in the weighing of ISO 9368-1, A.3."""


def sample(value, at=None):
    return {"value": value, "at": at or time.time(), "raw": f"S S {value}\r\n"}


class Bench:
    """The computer at EX-1's bench. Its fillings are the weighing of ISO 9368-1, A.3."""

    def __init__(self, rig, operator, user):
        self.rig, self.codes = rig, {}
        for kind in ("scale", "timer", "thermometer"):
            instrument = rig.instruments.get(kind=kind)
            instrument.serial, self.codes[kind] = f"SN-{kind}", instrument.code
            history.correct(instrument, user, "Its serial number was lacking")
        made = operator.post("/api/v1/stations/", {"installation": rig.pk, "name": "PC"}).json()
        self.id, self.token, self.client = made["id"], made["token"], APIClient()
        self.client.credentials(HTTP_AUTHORIZATION=f"Token {self.token}")

    def channel(self, name, quantity, **more):
        own = {"instrument": self.codes[name], "serial": f"SN-{name}"} if name in self.codes else {}
        return {"name": name, "quantity": quantity, **own, **more}

    def show(self, mass=3235.0, *, state="ready", at=None, **scale):
        channels = [
            self.channel("scale", "mass", sample=sample(mass, at), at_rest=True) | scale,
            self.channel("timer", "time", sample=sample(0.0), at_rest=True, resets=True),
            self.channel("thermometer", "temperature", sample=sample(20.0)),
            self.channel("pulses", "count", sample=sample(5.0), at_rest=True),
            self.channel("signal", "frequency", sample=sample(1350.0)),
        ]
        answer = self.client.post("/api/v1/capture/live/", {"state": state, "channels": channels})
        assert answer.status_code == 200, answer.text
        return answer.json()

    def filling(self, time_s=40.0, *, tare=3235.0, ago=0.0, changes=None, **more):
        start = time.time() - ago
        end = start + 0.0005

        def between(first, last):
            return {"start": sample(first, start), "end": sample(last, end)}

        channels = [
            self.channel("scale", "mass", **between(tare, 8620.0)),
            self.channel("timer", "time", resets=True, **between(33.3, time_s)),
            self.channel("thermometer", "temperature", mean=20.0, count=1, during=[sample(20.0)]),
            self.channel("pulses", "count", **between(5.0, 5.0 + PULSES)),
            self.channel("signal", "frequency"),
        ]
        channels = [each | (changes or {}).get(each["name"], {}) for each in channels]
        times = {"started_at": start, "ended_at": end}
        return {"id": str(uuid.uuid4()), **times, "channels": channels} | more

    def send(self, filling):
        return self.client.post("/api/v1/capture/fillings/", filling)

    def fill(self, *arguments, **more):
        answer = self.send(self.filling(*arguments, **more))
        assert answer.status_code == 201, answer.text
        return answer.json()["capture"]


class Fields(HTMLParser):
    """What a browser would send of the form that has the live strip."""

    def __init__(self, html):
        super().__init__()
        self.forms, self.select = [{}], None
        self.feed(html)
        self.values = next(form for form in self.forms if "captured" in form)

    def handle_starttag(self, tag, attrs):
        given, form = dict(attrs), self.forms[-1]
        unchecked = given.get("type") in ("radio", "checkbox") and "checked" not in given
        if tag == "form":
            self.forms.append({})
        elif tag == "input" and "name" in given and given.get("type") != "file" and not unchecked:
            form.setdefault(given["name"], []).append(given.get("value") or "")
        elif tag == "select":
            self.select = given.get("name")
        elif tag == "option" and ("selected" in given or self.select not in form):
            form[self.select] = [given.get("value")]

    def handle_data(self, data):
        if self.forms[-1].get(self.select) == [None]:
            self.forms[-1][self.select] = [data]


class Tab:
    def __init__(self, client, path):
        self.client, self.path = client, path
        self.open()

    def open(self):
        self.fields = Fields(self.client.get(self.path).text).values

    def __getitem__(self, name):
        return self.fields[name][0]

    def type(self, **texts):
        self.fields |= {name: [str(text)] for name, text in texts.items()}

    def ask(self, action, **more):
        own = {f"capture_{name}": value for name, value in {"action": action, **more}.items()}
        answer = self.client.post(self.path, self.fields | own).json()
        for each in answer["fill"]:
            cells, row = self.fields.get(each["input"], []), each["row"] or 0
            cells += [""] * (row + len(each["texts"]) - len(cells))
            cells[row : row + len(each["texts"])] = each["texts"]
            self.fields[each["input"]] = cells
        self.type(captured=answer["captured"], capture_ticket=answer["ticket"])
        return answer

    def submit(self):
        return self.client.post(self.path, self.fields)

    def save(self):
        """Save, load the page again, and carry hands-free over."""
        answer, ticket = self.submit(), self["capture_ticket"]
        assert answer.status_code == 302, [form.errors for form in answer.context["forms"]]
        self.open()
        return self.ask("resume", ticket=ticket) if ticket else answer


@pytest.fixture
def bench(rig, api, users):
    made = Bench(rig, api("operator"), users["operator"])
    made.show()
    return made


@pytest.fixture
def open_tab(pages):
    return lambda path: Tab(pages("operator"), path)
