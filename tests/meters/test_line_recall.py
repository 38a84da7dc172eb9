"""The recall and the chain, for the instruments that are read at a meter."""

from datetime import timedelta

import pytest
from django.utils import timezone

from tests.meters.conftest import VOLUME_M3
from tests.support import words

pytestmark = pytest.mark.usefixtures("blank_pages")

FLOW = VOLUME_M3 / 40
ERROR = 0.0095
"""Just inside the limit of 1 %."""
CURRENT = {"output": "volume-current", "resolution_a": 1e-7}
CURRENT |= {"flow_at_4_ma_m3_s": 0, "flow_at_20_ma_m3_s": 0.16}
PULSES = {"output": "volume-pulses", "nominal_k_per_m3": 1e5}
KINDS = {
    # It read 3 K high, so the water was at 17 °C and took less room than at 20 °C.
    "line-thermometer": {
        "instrument": {"resolution_k": 0.01},
        "role": "thermometer",
        "points": [(10, 3), (30, 3)],
        "expanded": 0.02,
        "factor": 998.7779 / 998.2067,
    },
    # It read 1.5 MPa low, and water shrinks by 4.58e-10 for each pascal at 20 °C.
    "pressure-gauge": {
        "instrument": {"resolution_pa": 100},
        "role": "pressure_gauge",
        "points": [(0, -1.5e6), (2e7, -1.5e6)],
        "expanded": 1000,
        "factor": 1 + 1.5e6 * 4.58e-10,
    },
    # It read 16 µA low, which is 0.1 % of the span.
    "ammeter": {
        "instrument": {"resolution_a": 1e-7},
        "role": "readout",
        "meter": CURRENT,
        "values": {"current_a": 0.004 + 0.016 * FLOW * (1 + ERROR) / 0.16},
        "points": [(0.004, -16e-6), (0.02, -16e-6)],
        "expanded": 1e-7,
        "factor": 1 + 0.16e-3 / (FLOW * (1 + ERROR)),
    },
    # It read 0.1 % low.
    "counter": {
        "instrument": {"resolution_hz": 0.001},
        "role": "readout",
        "meter": PULSES,
        "values": {"pulses": round(1e5 * VOLUME_M3 * (1 + ERROR))},
        "points": [(1000, -1), (20_000, -20)],
        "expanded": 0.01,
        "factor": 1.001,
    },
}


def add_certificate(work, instrument, days_ago, case, *, true):
    day = timezone.localdate() - timedelta(days=days_ago)
    points = [
        {"reading": reading, "error": 0 if true else error, "expanded": case["expanded"], "k": 2}
        for reading, error in case["points"]
    ]
    return work.create(
        "instrument-certificates",
        instrument=instrument,
        number=f"C-{days_ago}",
        issuer="Simulated",
        calibrated_on=day,
        due_on=day + timedelta(days=365),
        points=points,
    )


def certify_with(work, kind, *, certified=True):
    """Two meters share a run, and only the first is read with the instrument."""
    case = KINDS[kind]
    given = {"installation": work.rig.pk, "kind": kind, "code": "L-1"} | case["instrument"]
    instrument = work.create("instruments", **given)
    if certified:
        add_certificate(work, instrument, 30, case, true=True)
    read = work.meter(0.01, **case.get("meter", {}), **{case["role"]: instrument})
    other = work.meter(0.01)
    conditions = {"meter_temperature_c": 20, "meter_gauge_pressure_pa": 0}
    work.run({read: case.get("values", ERROR), other: ERROR}, **conditions)
    work.certify(other)
    return instrument, work.certify(read)


def recall(work, instrument):
    return work.client.get(f"/api/v1/instruments/{instrument}/recall/").json()


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_certificate_shifts_only_what_the_instrument_read(work, pages, kind):
    instrument, issued = certify_with(work, kind)
    add_certificate(work, instrument, 1, KINDS[kind], true=False)
    found = recall(work, instrument)
    [certificate], [customer] = found["certificates"], found["customers"]
    [point] = certificate["points"]
    assert (certificate["number"], customer["flips"], found["runs"]) == (issued.number, 1, [])
    assert (point["verdict"], point["new_verdict"]) == ("pass", "fail")
    shift = (KINDS[kind]["factor"] - 1) * (1 if kind == "counter" else 1 + ERROR)
    assert point["shift_rel"] == pytest.approx(shift, rel=0.01)
    page = words(pages("auditor").get(f"/instruments/{instrument}/recall/"))
    assert issued.number in page
    assert "does not affect the rig's own results" in page


def test_the_chain_leads_to_the_instrument_s_certificate(work, pages):
    instrument, issued = certify_with(work, "ammeter")
    [used] = work.client.get(f"{issued.path}trace/").json()["line_instruments"]
    assert (used["id"], used["certificate"]["number"]) == (instrument, "C-30")
    page = pages("auditor").get(f"/reports/{issued.id}/").text
    assert f'/{used["certificate"]["id"]}/">C-30</a>' in page
    [present] = recall(work, instrument)["certificates"]
    assert (present["number"], present["largest_shift_rel"]) == (issued.number, None)


def test_what_it_read_before_its_first_certificate_is_listed(work):
    instrument, issued = certify_with(work, "line-thermometer", certified=False)
    first = add_certificate(work, instrument, 1, KINDS["line-thermometer"], true=False)
    path = f"/api/v1/instruments/{instrument}/recall/?new=certificate-{first}"
    [certificate] = work.client.get(path).json()["certificates"]
    assert certificate["number"] == issued.number
    assert "had no certificate then" in certificate["error"]
