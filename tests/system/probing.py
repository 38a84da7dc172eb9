"""Sends a sound request and its near misses, and has Schemathesis judge every answer.

Requests drawn from the schema alone seldom get past the first check, as it cannot express the
rules of measurement. One changed value in a sound request reaches the code behind the checks.
"""

import copy
import logging
import random
from collections import Counter
from contextlib import contextmanager

from django.db import transaction
from schemathesis import checks
from schemathesis.errors import FailureGroup

from flowlab.jobs.runner import drain
from tests.system.api_examples import WHY

BASE = "/api/v1/"
CHECKS = (
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_schema_conformance",
)
NUMBERS = [0, -1, 1, 2, 0.5, 1e-300, 1e-9, 40_000, 2**31, 2**63, 1e299]
EDGES = {
    "number": NUMBERS,
    "integer": NUMBERS,
    "boolean": [True, False],
    "string": ["", " ", "x", "<é\u202e𝓍%s{0}\n", "x" * 5000],
    "date": ["0001-01-01", "1900-01-01", "2024-02-29", "9999-12-31"],
    "date-time": ["0001-01-01T00:00+14:00", "2024-02-29T23:59:59Z", "9999-12-31T23:59-12:00"],
}
MISFITS = [None, "x", 1, [], {}, [None], [{}]]
_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string"}
_LEFT_OUT = object()


class Prober(logging.Handler):
    """It is a log's handler too, as a job that crashes answers nobody."""

    def __init__(self, schema, token, near_misses, wanted):
        super().__init__(logging.ERROR)
        self.schema, self.near_misses, self.wanted = schema, near_misses, wanted
        self.headers = {"Authorization": f"Token {token}"}
        self.faults, self.statuses, self.accepted, self.seen = {}, Counter(), Counter(), set()
        self.request = ""

    def emit(self, record):
        cause = repr(record.exc_info[1]) if record.exc_info else record.getMessage()
        self.faults.setdefault(f"{cause:.150}", self.request)

    def send(self, case):
        response = case.call(headers=self.headers)
        self.statuses[response.status_code] += 1
        self.accepted[case.operation.label] += response.status_code < 300
        try:
            case.validate_response(response, checks=[getattr(checks, name) for name in CHECKS])
        except FailureGroup as group:
            said = "; ".join(f"{each.title}: {each.message:.300}" for each in group.exceptions)
            self.faults.setdefault(f"{case.operation.label}: {said}", self.request)
        return response

    @contextmanager
    def trying(self, request):
        self.request = request
        with transaction.atomic():
            yield
            transaction.set_rollback(True)

    def get(self, path, **place):
        return self.send(self.schema[BASE + path]["GET"].Case(path_parameters=place)).json()

    def post(self, path, body=None, **place):
        return self.write("POST", path, body, **place)

    def create(self, collection, /, **body):
        """The new record is also corrected, voided and restored, where it has those routes."""
        made = self.post(f"{collection}/", body)["id"]
        paths, own = self.schema.raw_schema["paths"], f"{collection}/{{id}}/"
        if "patch" in paths.get(BASE + own, ()):
            self.write("PATCH", own, WHY, keep=False, more=body, id=made)
        if f"{BASE}{own}void/" in paths:
            with self.trying(f"Voiding and restoring in {collection}"):
                self.write("POST", f"{own}void/", WHY, id=made)
                if f"{BASE}{own}restore/" in paths:
                    self.write("POST", f"{own}restore/", WHY, id=made)
        return made

    def write(self, method, path, body, *, keep=True, more=None, **place):
        """Near misses come first, and are rolled back. `more` has further values for them."""
        operation = self.schema[BASE + path][method]
        current = body if callable(body) else lambda: body

        def case(given):
            sent = {} if given is None else {"body": given, "media_type": "application/json"}
            return operation.Case(path_parameters=place, **sent)

        name = f"{operation.label} {(current() or {}).get('kind', '')}"
        if body is not None and self.wanted(operation.label) and name not in self.seen:
            self.seen.add(name)
            known = (more or {}) | current()
            changes = sorted(self._changes(operation, known), key=repr)
            random.Random(name).shuffle(changes)
            for at, value in changes[: self.near_misses]:
                start = {key: known[key] for key in at[:1] if key in known} | current()
                shown = "left out" if value is _LEFT_OUT else f"= {value!r:.60}"
                with self.trying(f"{name} with {at} {shown}"):
                    self._follow(path, self.send(case(_changed(start, at, value))))
        with transaction.atomic():
            self.request = name
            answer = self.send(case(current()))
            assert answer.status_code < 300, f"{name}: {answer.text:.500}"
            transaction.set_rollback(not keep)
        if keep and "simulations" not in path:
            drain()
        return _json_of(answer)

    def _follow(self, path, answer):
        """What was accepted must be computed and read back without a fault."""
        if answer.status_code not in (200, 201):
            return
        drain()
        own, made = f"{BASE}{path.split('{')[0]}{{id}}/", _json_of(answer) or {}
        for route in (own, f"{own}result/"):
            if route in self.schema.raw_schema["paths"] and "id" in made:
                self.send(self.schema[route]["GET"].Case(path_parameters={"id": made["id"]}))

    def _changes(self, operation, known):
        """Each place in the body, and each field that it lacks, with values at their edges."""
        for at, value in _places(known, ()):
            edges = EDGES.get(_TYPES.get(type(value)), [])
            if type(value) in (int, float):
                edges = [*edges, value * 1000, value / 1000, -value]
            if type(value) is list:
                edges = [value[:1], value[::-1], value * 2, value[:1] * len(value)]
            yield from ((at, each) for each in (*edges, *MISFITS, _LEFT_OUT))
        body = operation.definition.raw["requestBody"]["content"]["application/json"]["schema"]
        named = self.schema.raw_schema["components"]["schemas"]
        for key, field in (
            named.get(body.get("$ref", "").split("/")[-1], {}).get("properties", {}).items()
        ):
            edges = EDGES.get(field.get("format")) or EDGES.get(field.get("type"), MISFITS)
            yield from (((key,), each) for each in field.get("enum") or edges)


def _json_of(answer):
    """Some routes answer with a PDF, or with nothing."""
    return answer.json() if answer.content[:1] in (b"{", b"[") else None


def _places(value, at):
    """Of a list, only the first item."""
    inner = value.items() if type(value) is dict else enumerate(value[:1])
    for key, each in inner:
        yield (*at, key), each
        if type(each) in (dict, list):
            yield from _places(each, (*at, key))


def _changed(body, at, value):
    holder = changed = copy.deepcopy(body)
    for key in at[:-1]:
        holder = holder[key]
    if value is _LEFT_OUT:
        del holder[at[-1]]
    else:
        holder[at[-1]] = value
    return changed
