"""What a certificate costs in a batch of 20 short ones, beside one full certificate signed alone.

All in one process, and in CPU time, from the request with the password until the last PDF is
stored. Backups are left out of both. A first signing of each layout loads the libraries and fonts,
and is not counted.
"""

import os
import statistics
import tempfile

from benchmarks.signing import cpu
from tests.batches import measured_lab
from tests.support import PASSWORD

BATCH = 20
ALONE = 6
"""Half of these are signed before the batch, and half after it."""
SIGNER = {"password": PASSWORD, "deviation": "Simulated, for a benchmark."}


def main():
    work, api = measured_lab.build(2 + ALONE + BATCH)
    from calibrations.meters.models import MeterCalibration
    from flowlab.jobs.runner import drain

    supervisor = api("supervisor")
    calibrations = iter(MeterCalibration.objects.values_list("pk", flat=True))

    def draft(layout):
        given = {"calibration": next(calibrations), "options": {"layout": layout}}
        return work.create("reports", kind="certificate", **given)

    def alone(layout):
        path = f"/api/v1/reports/{draft(layout)}/"
        spent = cpu(lambda: supervisor.post(f"{path}sign/", SIGNER))
        assert supervisor.get(path).json()["status"] == "signed"
        return spent

    def batch():
        body = SIGNER | {"ids": [draft("short") for _ in range(BATCH)]}
        spent = cpu(lambda: (supervisor.post("/api/v1/reports/sign/", body), drain()))
        assert supervisor.get("/api/v1/signing-batches/").json()["results"][0]["signed"] == BATCH
        return spent / BATCH

    alone("full")
    alone("short")
    before = [alone("full") for _ in range(ALONE // 2)]
    each = batch()
    single = statistics.median(before + [alone("full") for _ in range(ALONE // 2)])
    print(f"One full certificate alone: {single:.2f} s")
    print(
        f"Each of {BATCH} short certificates in a batch: {each:.2f} s, {each / single:.2f} of that"
    )


if __name__ == "__main__":
    os.environ["FLOWLAB_AUTOMATIC_BACKUPS"] = "false"
    with tempfile.TemporaryDirectory() as os.environ["FLOWLAB_DATA_DIR"]:
        main()
