"""The time of one recall with 10,000 runs stored, and with a million (`--most`).

The same 1,000 runs and 10 certificates are affected both times. The rest are later runs on the
same rig. Then it recalls what those rest on, which affects nearly every run.
"""

import argparse
import os
import tempfile
import time
from datetime import timedelta

from flowlab import boot

AFFECTED, CERTIFICATES, FEWEST = 1000, 10, 10_000
WEIGHING = {"tare_kg": 3235.0, "gross_kg": 8620.0, "time_s": 40.0, "temperature_c": 20.0}


def build_lab():
    from django.utils import timezone

    from calibrations.meters import models, services
    from calibrations.runs.models import Run
    from calibrations.runs.services import log_runs
    from flowlab.history.services import create
    from installations.models import Certificate
    from reports import demo
    from reports import services as documents
    from reports.demo.example_rig import build_rig
    from reports.models import Report

    users = demo.create_lab("only-for-this-benchmark")
    operator, then = users["operator"], timezone.now() - timedelta(days=5)
    rig = build_rig(operator)

    def run(at):
        return Run(installation=rig, measured_at=at, **WEIGHING)

    customer = create(models.Customer(name="Simulated", address="None"), operator)
    plan = [{"flow_m3_s": 0.135, "repeats": 1}]
    job, readings = create(models.CalibrationJob(installation=rig, plan=plan), operator), []
    for serial in range(CERTIFICATES):
        meter = models.Meter(customer=customer, maker="Simulated", model="M", serial=str(serial))
        calibration = models.MeterCalibration(
            job=job, meter=create(meter, operator), received_on=then.date(), condition="Simulated",
            output="volume-pulses",
        )  # fmt: skip
        values = {"pulses": 54_000}
        readings.append(
            models.MeterReading(calibration=create(calibration, operator), values=values)
        )
    services.record_run(models.BenchRun(job=job, planned_m3_s=0.135), run(then), readings, operator)
    for reading in readings:
        draft = Report(kind="certificate", subject_id=reading.calibration_id)
        documents.issue(documents.draft(draft, operator), users["supervisor"], "A benchmark.")
    log_runs([run(then) for _ in range(AFFECTED - 1)], operator)
    thermometer, day = rig.instruments.get(kind="thermometer"), timezone.localdate()
    paper = Certificate(
        instrument=thermometer, number="2", issuer="Simulated", calibrated_on=day, due_on=day,
        expanded_k=0.05, coverage_factor=2.0, error_k=0.5,
    )  # fmt: skip
    create(paper, operator)
    return thermometer, log_runs([run(timezone.now())], operator)[0]


def fill(like, total):
    """Copy a run inside the database, which is quicker than logging a million."""
    from django.db import connection

    meta, quote = like._meta, connection.ops.quote_name
    names = ", ".join(quote(field.column) for field in meta.fields if not field.primary_key)
    while (lacking := total - type(like).objects.count()) > 0:
        with connection.cursor() as cursor:
            cursor.execute(
                f"INSERT INTO {meta.db_table} ({names}) SELECT {names} FROM {meta.db_table} "
                "WHERE basis_id = %s LIMIT %s",
                [like.basis_id, lacking],
            )


def measure(instrument, new=""):
    from django.db import connection, reset_queries
    from django.test.utils import CaptureQueriesContext

    from reports.traceability.recall import Recall

    times = []
    for _ in range(7):
        reset_queries()
        start = time.process_time()
        with CaptureQueriesContext(connection) as queries:
            found = Recall(instrument, new).summary()
        times.append(time.process_time() - start)
    count = "over " * found["run_count_is_capped"] + f"{found['run_count']:,}"
    text = f"{count} runs and {len(found['certificates'])} certificates affected"
    return min(times), f"{1000 * min(times):.0f} ms of CPU, {len(queries)} queries; {text}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=int, default=1_000_000)
    most = parser.parse_args().most
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLOWLAB_DATA_DIR"] = folder
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        boot.open_lab(create=True)
        thermometer, later = build_lab()
        seconds = []
        for total in (FEWEST, most):
            fill(later, total)
            taken, text = measure(thermometer)
            seconds.append(taken)
            print(f"{total:>9,} runs stored: {text}")
        print(f"Ratio: {seconds[1] / seconds[0]:.2f}")
        print(f"With nearly all affected: {measure(thermometer, 'none')[1]}")


if __name__ == "__main__":
    main()
