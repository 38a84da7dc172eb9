"""A logger's marks are found in simulated records, and real features are left alone."""

import numpy as np
import pytest

from flowlab.metrology.stats.marks import logger_marks

TIMES = np.arange(60)


def records(seed):
    noise = np.random.default_rng(seed).normal(size=60)
    return {
        "steady": np.round(69680 + 12 * noise),
        "coarse": np.round(240 + 0.3 * noise),
        "constant": np.full(60, 12.5),
        "filling": np.round(1600 + 19.3 * TIMES + 0.2 * noise, 1),
        "emptying": np.round(3000 - 19.3 * TIMES + 0.2 * noise, 1),
        "register": np.round(123456 + 0.7 * TIMES + 0.01 * noise, 2),
        "pulse": np.round(300 + 2000 * np.exp(-(((TIMES - 20) / 3) ** 2)) + noise, 1),
    }


@pytest.mark.parametrize("kind", records(0))
@pytest.mark.parametrize("mark", [-7999, 7999, -999, 32767, 65535, 99999])
@pytest.mark.parametrize("places", [[40], [59], [35, 36, 37], [34, 38, 50]])
@pytest.mark.parametrize("unit", [1, 1 / 3.6e6])
def test_a_mark_is_found(kind, mark, places, unit):
    record = records(1)[kind]
    record[places] = mark
    stopped = places == [59] and kind in ("steady", "coarse") and 0 < mark < record[0]
    assert logger_marks(record * unit) == ([] if stopped else places)


@pytest.mark.parametrize("kind", records(0))
def test_a_dropout_to_zero_is_found(kind):
    record = records(2)[kind]
    record[45] = 0
    assert logger_marks(record) == [45]


@pytest.mark.parametrize("seed", range(20))
def test_real_features_are_no_marks(seed):
    random, made = np.random.default_rng(seed), records(seed)
    steady = made["steady"]
    made |= {
        "start and stop": np.r_[0, 0, 0, steady, 0],
        "on and off": np.r_[[0] * 10, [135] * 41, [0] * 49],
        "on and off, flickering": np.r_[[0] * 10, random.integers(135, 137, 41), [0] * 49],
        "step": np.r_[steady, steady / 2],
        "counts": random.poisson(0.3, 300),
        "about zero": random.normal(size=3000),
        "slow display": np.repeat(made["filling"], 3),
        "rest, filling, rest": np.r_[[1600] * 9, made["filling"], [2739] * 9],
        "sharp pulse": 5 + 900 * np.exp(-((TIMES - 20.2) ** 2) / 1.5) + random.normal(size=60),
    }
    assert {kind: found for kind, each in made.items() if (found := logger_marks(each))} == {}
