"""The frozen cases of each methods version, and the rules for how today's results may differ.

A case has `method` and `input`, and either `result` or `refusal`. To read a file:
python -m tests.guards.freeze 1 --show
"""

import json
import lzma
from collections import defaultdict

from flowlab import calc
from flowlab.calc import engines
from flowlab.calc.compare import differences
from flowlab.calc.registry import find
from flowlab.metrology.core.refusal import Refusal
from tests.support import ROOT

FOLDER = ROOT / "tests" / "frozen" / "methods"

CORRECTED = {
    2: {
        "meter-calibration",
        "rig-run",
        "run-plan",
        "verification",
    },
}
"""The methods whose results each version changes. Never add to a version that is released."""


def path_of(version):
    return FOLDER / f"{version}.json.xz"


def load(version):
    return json.loads(lzma.decompress(path_of(version).read_bytes()))


def save(version, cases):
    path_of(version).write_bytes(lzma.compress(json.dumps(cases).encode(), preset=9))


def run(case, version):
    """Return the case with the result or the refusal that this version gives."""
    asked = {"method": case["method"], "input": case["input"]}
    try:
        return asked | {"result": calc.calculate(case["method"], case["input"], version)}
    except Refusal as refusal:
        rows = [int(row) for row in refusal.rows]
        return asked | {"refusal": {"message": str(refusal), "field": refusal.field, "rows": rows}}


def changes(frozen, computed, version):
    """Return how a case differs, judged as a document of that version would be.

    New keys and new wording are no change.
    """
    if "result" in frozen and "result" in computed:
        compare = find(frozen["method"], version).compare or differences
        return compare(frozen["result"], computed["result"])
    if "result" in frozen:
        return [f"it is now refused: {computed['refusal']['message']}"]
    if "result" in computed:
        return [f"it is no longer refused: {frozen['refusal']['message']}"]
    return differences(frozen["refusal"], computed["refusal"], "refusal")


def may_differ(method, version):
    """Say whether a later version than this one corrects the method."""
    later = range(version + 1, engines.METHODS_VERSION + 1)
    return any(method in CORRECTED.get(number, ()) for number in later)


def key_paths(value, path=""):
    """Yield the path of every key, without list positions, and the `key` of every row."""
    if isinstance(value, list):
        for entry in value:
            yield from key_paths(entry, f"{path}[]")
    elif isinstance(value, dict):
        if isinstance(value.get("key"), str) and not path.endswith("findings[]"):
            yield f"{path}.key={value['key']}".lstrip(".")
        for key, inner in value.items():
            yield f"{path}.{key}".lstrip(".")
            yield from key_paths(inner, f"{path}.{key}")


def lost_keys(frozen_cases, computed_cases):
    """Return the keys that a method gave in some frozen case, and now gives in none.

    The cases are taken together, as a correction may rightly empty a list or end a finding.
    """
    before, now = defaultdict(set), defaultdict(set)
    for frozen, computed in zip(frozen_cases, computed_cases, strict=True):
        if "result" in frozen and "result" in computed:
            before[frozen["method"]].update(key_paths(frozen["result"]))
            now[frozen["method"]].update(key_paths(computed["result"]))
    return sorted(f"{method}: {path}" for method in before for path in before[method] - now[method])
