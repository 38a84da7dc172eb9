"""Balances' lines, against frames from manuals and captures. Each frame names its source."""

import json
from pathlib import Path

import pytest

from flowlab.units.balances import PARSERS, NoWeight

FRAMES = json.loads((Path(__file__).parent / "balance-frames.json").read_text("utf-8"))


@pytest.mark.parametrize("frame", FRAMES, ids=lambda frame: f"{frame['protocol']} {frame['frame']}")
def test_a_frame_means_what_its_source_says(frame):
    parse, meaning = PARSERS[frame["protocol"]], frame["meaning"]
    if "value" in meaning:
        weight = parse(frame["frame"])
        read = {"value": weight.value, "unit": weight.unit or None, "stable": weight.stable}
        assert (read | {"kind": weight.kind}).items() >= meaning.items()
    else:
        with pytest.raises(NoWeight) as caught:
            parse(frame["frame"])
        assert meaning.get("error", "not understood").startswith(caught.value.reason)


def test_a_damaged_toledo_frame_is_refused():
    with pytest.raises(NoWeight, match="transmission"):
        PARSERS["toledo-continuous"]("\x02+0 086206000000\r!")
