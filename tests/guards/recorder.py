"""A pytest plugin that notes every input that the tests give to a method, for `freeze`."""

import json
from pathlib import Path

import pytest

LARGEST_INPUT = 150_000
"""In characters. Larger inputs would make the frozen files large and slow."""


def pytest_addoption(parser):
    parser.addoption("--record-inputs", type=Path, help="the file for the methods' inputs")


@pytest.fixture(scope="session", autouse=True)
def _record_inputs(pytestconfig):
    from flowlab.calc import registry

    names = {method.spec: method.name for method in registry.methods()}
    parse, cases = registry.parse, set()

    def recording_parse(spec, data):
        try:
            text = json.dumps({"method": names[spec], "input": data}, allow_nan=False)
        except (KeyError, TypeError, ValueError):
            return parse(spec, data)  # It is no method's input, or no JSON.
        if len(text) <= LARGEST_INPUT:
            cases.add(text)
        return parse(spec, data)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(registry, "parse", recording_parse)
        yield
    pytestconfig.getoption("record_inputs").write_text(f"[{','.join(sorted(cases))}]")
