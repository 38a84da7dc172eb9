"""A stored finding is worded by its code, so a code must stand for one wording."""

import pkgutil
from collections import defaultdict
from importlib import import_module

import pytest

from flowlab import metrology
from flowlab.metrology.core.criteria import Criterion


def criteria_in(thing, seen):
    """Yield the criteria in a module's constants, its classes, and the collections of both."""
    if id(thing) in seen:
        return
    seen[id(thing)] = thing
    if isinstance(thing, Criterion):
        yield thing
    elif isinstance(thing, type) and thing.__module__.startswith("flowlab."):
        yield from criteria_in(dict(vars(thing)), seen)
    elif isinstance(thing, dict):
        yield from criteria_in([*thing, *thing.values()], seen)
    elif isinstance(thing, list | tuple | set | frozenset):
        for each in thing:
            yield from criteria_in(each, seen)


@pytest.fixture(scope="module")
def criteria():
    modules = pkgutil.walk_packages(metrology.__path__, "flowlab.metrology.")
    found = list(criteria_in([vars(import_module(each.name)) for each in modules], {}))
    assert {"tight", "separation.one-channel", "profile-swirl"} <= {each.code for each in found}
    return found


def test_a_code_has_one_wording(criteria):
    wordings = defaultdict(set)
    for each in criteria:
        words = (each.requirement, each.relation, each.unit, each.failure, each.remedy)
        wordings[each.code].add((*words, *each.words.items()))
    assert {code: words for code, words in wordings.items() if len(words) > 1} == {}


def test_a_condition_without_a_limit_says_what_is_wrong(criteria):
    assert [each.code for each in criteria if each.limit is None and not each.failure] == []


def test_a_failure_is_a_whole_sentence(criteria):
    failures = {each.failure for each in criteria if each.failure}
    assert [text for text in failures if text[0].islower() or text[-1] not in ".}"] == []
