"""A small version of benchmarks/capture_faults.py, with a real server and `flowlab capture`."""

import pytest

from benchmarks import capture_faults


@pytest.mark.slow
def test_no_filling_is_lost_doubled_or_wrong(tmp_path):
    plan = [
        ("scale", "unplugged", "filling", "server killed"),
        ("scale", "overload", "filling", "capture killed"),
        ("timer", "error code", "resting", "cable pulled"),
    ]
    counts = capture_faults.run(tmp_path, plan)
    assert counts["fillings stored once, with every number"] == 2
    assert counts["fillings stored once, with a reason in place of a number"] == 1
