"""The demo's batch, against the truth from which it is simulated."""

import pytest

from calibrations.meters import results
from calibrations.meters.models import MeterCalibration, MeterReading
from flowlab.history import services as history
from reports.demo import simulated_rig, water_meters


def test_one_of_ten_water_meters_fails(users):
    simulated_rig.build_rig(users["operator"])
    water_meters.load(users)
    history.validate(MeterReading.objects.last())
    verdicts = {}
    for calibration in MeterCalibration.objects.all():
        serial, result = calibration.meter.serial, results.evaluate(calibration).result
        verdicts[serial] = result["verdict"]
        assert result["review"] == []
        for point in result["stages"][0]["points"]:
            truth = water_meters.true_error(serial, 3600 * point["volume_flow_m3_s"])
            assert point["error_rel"] == pytest.approx(truth, abs=point["combined_mean_rel"])
    assert verdicts == dict.fromkeys(water_meters.SERIALS, "pass") | {"004107": "fail"}
