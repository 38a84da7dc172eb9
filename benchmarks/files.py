"""How reading and importing grow with a file's rows: `python -m benchmarks.files [ROWS]`."""

import io
import os
import random
import resource
import subprocess
import sys
import tempfile
import time

HEADER = ["Tare (kg)", "Gross (kg)", "Time (s)", "Temperature (°C)"]


def simulated(count, form):
    from flowlab.tables.writer import Block, write

    draw = random.Random(count).uniform
    ranges = ((2150, 3200), (8300, 11000), (45, 400), (18, 22))
    rows = ([round(draw(*limits), 2) for limits in ranges] for _ in range(count))
    write([Block("Runs", HEADER, rows)], form, file := io.BytesIO())
    return file.getvalue()


def measure(task, form, count):
    """In a process of its own, so that the peak memory is that of this task alone."""
    from flowlab import boot

    boot.open_lab(create=True) if task == "import" else boot.setup()
    from calibrations.imports import layouts, services
    from calibrations.imports.models import RunImport
    from flowlab.files.models import StoredFile
    from flowlab.tables import Hints, read_table

    read_table(simulated(10, form), layouts.TO_READ)
    data = simulated(count, form)
    if task == "import":
        from reports import demo
        from reports.demo.example_rig import build_rig

        operator = demo.create_lab("benchmark-4185")["operator"]
        record = RunImport(installation=build_rig(operator), created_by=operator)
        services.start_import(record, StoredFile.of("runs", data), Hints())
    start = time.process_time()
    if task == "import":
        services.carry_out(record, lambda done: None)
        rows = record.runs().count()
    else:
        rows = len(read_table(data, layouts.TO_READ).rows)
    end = time.process_time()
    assert rows == count
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(end - start, peak)


def main(most):
    print("task    file     rows   CPU s  ratio  peak MB")
    for task, form in (("read", "csv"), ("read", "xlsx"), ("import", "csv")):
        before = None
        for count in (most // 10, most):
            with tempfile.TemporaryDirectory() as folder:
                env = {
                    k: v for k, v in os.environ.items() if k not in ("DATABASE_URL", "REDIS_URL")
                }
                command = [sys.executable, "-m", __spec__.name, task, form, str(count)]
                output = subprocess.check_output(command, env=env | {"FLOWLAB_DATA_DIR": folder})
            seconds, peak = map(float, output.split()[-2:])
            ratio = f"{seconds / before:.1f}" if before else ""
            line = f"{task:7} {form:5} {count:7} {seconds:7.2f} {ratio:>6} {peak:8.0f}"
            print(line, flush=True)
            before = seconds


if __name__ == "__main__":
    if len(sys.argv) == 4:
        measure(sys.argv[1], sys.argv[2], int(sys.argv[3]))
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 100_000)
