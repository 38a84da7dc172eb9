"""Showing the bench and saving a run, for 20 meters with three runs and with 500.

All in one process, and in CPU time. The two jobs take turns, and each figure is a median. The
runs are simulated, and are spread evenly over the flows of the plan.
"""

import argparse
import os
import random
import statistics
import tempfile
import time
from datetime import timedelta

from flowlab import boot
from tests.support import RUN
from tests.system import small_lab

METERS, ROUNDS, AIM = 20, 5, 1.5
VOLUME_M3 = 5.402
"""What the weighing `RUN` collects."""


def cpu(work):
    start = time.process_time()
    work()
    return time.process_time() - start


class Job:
    def __init__(self, user, runs, flows):
        from django.utils import timezone

        from calibrations.meters import models
        from calibrations.runs.models import Run
        from calibrations.runs.services import log_runs
        from flowlab.history import services as history
        from installations.models import Installation

        self.noise, rig = random.Random(runs), Installation.objects.get()
        times = [40 + 12 * number for number in range(flows)]
        repeats = min(max(runs // flows, 3), 100)
        plan = [{"flow_m3_s": VOLUME_M3 / each, "repeats": repeats} for each in times]
        job = history.create(models.CalibrationJob(installation=rig, plan=plan), user)
        customer = history.create(models.Customer(name="Simulated", address="Nowhere"), user)
        self.meters = []
        for number in range(METERS):
            meter = models.Meter(customer=customer, maker="M", model="X", serial=f"{runs}-{number}")
            calibration = models.MeterCalibration(
                job=job,
                meter=history.create(meter, user),
                received_on=timezone.localdate() - timedelta(days=1),
                condition="Simulated",
                output="volume-total",
                resolution_m3=1e-4,
                specification="Simulated",
                limits=[{"from_m3_s": 0.01, "to_m3_s": 0.2, "tolerance_rel": 0.02}],
            )
            self.meters.append(history.create(calibration, user))
        # The runs are stored in bulk, as saving 10,000 readings one by one takes minutes.
        timed = [times[number // max(runs // flows, 3) % flows] for number in range(runs)]
        weighed = log_runs([Run(installation=rig, **self.weighing(t)) for t in timed], user)
        benches = [
            models.BenchRun(job=job, run=run, planned_m3_s=VOLUME_M3 / run.time_s)
            for run in weighed
        ]
        readings = [
            models.MeterReading(
                bench_run=bench, calibration=meter, values={"start_m3": 0, "end_m3": self.end()}
            )
            for bench in history.create_many(benches, user)
            for meter in self.meters
        ]
        history.create_many(readings, user)
        self.time_s = timed[-1]
        self.path = f"/calibration-jobs/{job.pk}/bench/"

    def weighing(self, time_s):
        """No two runs are alike, or they would share their calculation."""
        return RUN | {"time_s": time_s, "temperature_c": self.noise.uniform(19.9, 20.1)}

    def end(self):
        return round(VOLUME_M3 * self.noise.gauss(1.004, 5e-4), 4)

    def show(self, client):
        assert client.get(self.path).status_code == 200

    def save(self, client):
        """Save a run, and show the page that follows."""
        typed = RUN | {"time_s": self.time_s, "stage": "as-found"}
        typed["planned_m3_s"] = repr(VOLUME_M3 / self.time_s)
        for meter in self.meters:
            typed |= {f"m{meter.pk}-start_m3": "0", f"m{meter.pk}-end_m3": f"{self.end()} m3"}
        assert client.post(self.path, typed, follow=True).redirect_chain


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--flows", type=int, default=5, choices=range(1, 21), metavar="1 to 20")
    asked = parser.parse_args()
    boot.collect_garbage_less_often()  # As the server does.
    small_lab.build()
    from django.test import Client

    from flowlab.accounts.models import User

    user, client = User.objects.get(username="operator"), Client(SERVER_NAME="127.0.0.1")
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    short, long = Job(user, 3, asked.flows), Job(user, asked.runs, asked.flows)
    short.show(client)
    print(f"The first showing after a restart: {cpu(lambda: long.show(client)):.1f} s")
    for name, work in (("Showing the bench", Job.show), ("Saving a run", Job.save)):
        rounds = [
            [cpu(lambda job=job, work=work: work(job, client)) for job in (short, long)]
            for _ in range(ROUNDS)
        ]
        few, many = (statistics.median(each) for each in zip(*rounds, strict=True))
        print(
            f"{name}: {1000 * few:.0f} ms with 3 runs, {1000 * many:.0f} ms with {asked.runs}, "
            f"which is {many / few:.2f} times (the aim is {AIM} at most)"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["FLOWLAB_DATA_DIR"]:
        main()
