"""The OpenAPI schema describes every result, and what was stored under version 1 fits it."""

import json
from functools import cache

import pytest
from drf_spectacular.generators import SchemaGenerator
from jsonschema_rs import Draft4Validator

from flowlab.accounts.models import ApiToken
from flowlab.accounts.services import issue_token
from flowlab.calc import METHODS_VERSION
from flowlab.calc.registry import find, methods
from tests.guards import frozen_results
from tests.today.support import frozen_document


@cache
def schema():
    return json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))


def components():
    return schema()["components"]["schemas"]


def with_nulls(node):
    """OpenAPI 3.0 as JSON Schema, which has no `nullable`."""
    if isinstance(node, list):
        return [with_nulls(each) for each in node]
    if not isinstance(node, dict):
        return node
    plain = {key: with_nulls(value) for key, value in node.items()}
    return {"anyOf": [plain, {"type": "null"}]} if node.get("nullable") is True else plain


@cache
def validator(component):
    shared = {"components": {"schemas": with_nulls(components())}}
    return Draft4Validator({"allOf": [{"$ref": f"#/components/schemas/{component}"}], **shared})


def misfits(component, value):
    errors = validator(component).iter_errors(value)
    return {f"{component} at {error.instance_path}: {error.message[-120:]}" for error in errors}


def case_name(method):
    return method.title().replace("-", "") + "Calculation"


@pytest.mark.parametrize("version", range(1, METHODS_VERSION + 1))
def test_the_results_of_every_version_fit(version):
    frozen = [case for case in frozen_results.load(1) if "result" in case]
    if version > 1:
        frozen = [frozen_results.run(case, version) for case in frozen[::7]]
    cases, found = [case for case in frozen if "result" in case], set()
    for case in cases:
        found |= misfits(find(case["method"]).result_type.__name__, case["result"])
    assert len(cases) > 30
    assert not found, "\n".join(sorted(found)[:20])


@pytest.mark.parametrize("kind", ["budget", "certificate", "tracer", "verification"])
def test_a_snapshot_of_the_first_release_fits(kind):
    document = frozen_document(kind)
    assert misfits("Snapshot", document) == set()
    for calculation in document["calculations"].values():
        assert misfits(case_name(calculation["method"]), calculation) == set()


def test_a_wrong_result_or_input_does_not_fit():
    assert misfits("WaterResult", {"density_kg_m3": "998"})
    assert misfits(
        "WaterDensityCalculation", {"method": "water-density", "input": {"temperature": 20}}
    )


def test_the_schema_is_the_same_when_it_is_served_again(client, db):
    first = json.dumps(schema())
    same = first == json.dumps(client.get("/api/v1/schema/?format=json").json())
    assert same


def test_every_method_is_described_with_its_fields():
    lacking = {case_name(method.name) for method in methods()} - set(components())
    assert not lacking
    inherited = components()["PointResult"]["properties"]["combined_mean_rel"]
    assert "U_CM" in inherited["description"]


def is_untyped(shape):
    if shape.get("type") == "array":
        return is_untyped(shape.get("items", {}))
    if shape.get("type") == "object" and "properties" not in shape:
        values = shape.get("additionalProperties")
        return not isinstance(values, dict) or is_untyped(values)
    return not shape.keys() & {"type", "$ref", "allOf", "anyOf", "oneOf", "enum"}


def test_no_answer_or_result_is_left_untyped():
    """The result of a snapshot's calculation has the type of the method that it names."""
    found = {
        f"{verb.upper()} {path}"
        for path, operations in schema()["paths"].items()
        for verb, operation in operations.items()
        for status, answer in operation["responses"].items()
        for content in answer.get("content", {}).values()
        if status < "300" and is_untyped(content["schema"])
    }
    found |= {
        f"{name}.{key}"
        for name, shape in components().items()
        for key, field in shape.get("properties", {}).items()
        if key == "result" and name != "Calculation" and is_untyped(field)
    }
    assert not found, ", ".join(sorted(found))


@pytest.mark.parametrize(
    ("path", "media_type"),
    [
        ("reports/{id}/pdf/", "application/pdf"),
        ("reports/{id}/label/", "application/pdf"),
        ("reports/{id}/dcc/", "application/xml"),
        ("audit-archive/", "application/zip"),
    ],
)
def test_a_file_is_described_as_bytes(path, media_type):
    content = schema()["paths"][f"/api/v1/{path}"]["get"]["responses"]["200"]["content"]
    binary = {"schema": {"type": "string", "format": "binary"}}
    assert content == {media_type: binary, "application/octet-stream": binary}


def test_a_file_comes_under_either_media_type(api):
    client, path = api("auditor"), "/api/v1/table-kinds/runs/template/"
    usual, plain = client.get(path), client.get(path, HTTP_ACCEPT="application/octet-stream")
    assert usual["Content-Type"] != plain["Content-Type"] == "application/octet-stream"
    assert usual.getvalue() == plain.getvalue()


@pytest.mark.parametrize(
    ("header", "status"),
    [
        ("Token {}", 200),
        ("Bearer {}", 200),
        ("bearer {}", 200),
        ("Bearer {}x", 401),
        ("Bearer", 401),
        ("Basic {}", 401),
        ("{}", 401),
    ],
)
def test_a_token_follows_either_keyword(client, users, header, status):
    token = issue_token(ApiToken(name="test"), users["auditor"])
    answer = client.get("/api/v1/runs/", headers={"Authorization": header.format(token)})
    assert answer.status_code == status
