"""Makes a small lab in FLOWLAB_DATA_DIR, with one job of simulated meters that are measured."""

import sys

from tests.system import small_lab

FAILING = 6
"""The place in the line of the meter that reads 3 % too high."""


def build(count):
    """Return the job, and a function that gives each role's REST client."""
    tokens = small_lab.build()
    from rest_framework.test import APIClient

    from flowlab.jobs.runner import drain
    from installations.models import Installation
    from tests.meters.conftest import FLOWS, WHY, Work

    def api(role):
        return APIClient(SERVER_NAME="127.0.0.1", HTTP_AUTHORIZATION=f"Token {tokens[role]}")

    work = Work(api, Installation.objects.get())
    address = {"name": "Simulated waterworks", "email": "meters@example.org"}
    work.client.patch(f"/api/v1/customers/{work.customer}/", WHY | address)
    work.client.patch(f"/api/v1/calibration-jobs/{work.job}/", WHY | {"order": "Simulated"})
    errors = {
        work.meter(0.02, interval_months=24): 0.03 if place == FAILING else 0.001 * (place % 9 - 3)
        for place in range(count)
    }
    for time in FLOWS:
        for scatter in (0, 0.0002):
            work.run({pk: error + scatter - time * 1e-5 for pk, error in errors.items()}, time)
    drain()
    return work, api


if __name__ == "__main__":
    build(int(sys.argv[1]))
