"""Storing the simulated runs of a job."""

from collections.abc import Sequence

from calibrations.meters.models import BenchRun, MeterReading
from calibrations.runs.models import Run
from calibrations.runs.services import log_runs
from flowlab.accounts.models import User
from flowlab.history import services as history

Measured = tuple[BenchRun, Run, list[MeterReading]]


def store_runs(measured: Sequence[Measured], operator: User) -> None:
    """Store them all at once. To compute each alone, as the bench does, would take seconds."""
    log_runs([run for _bench, run, _readings in measured], operator)
    for bench, run, readings in measured:
        bench.run = run
        for reading in readings:
            reading.bench_run = bench
    history.create_many([bench for bench, _run, _readings in measured], operator)
    history.create_many([each for *_, readings in measured for each in readings], operator)
