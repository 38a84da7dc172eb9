"""The cost of listing what today's methods would change, with few documents and with `--most`.

Every document is a copy of the certificate of 24 runs that release 0.1.0 signed. The first ones
are compared by the job. The rest get a copy of that comparison, which is all that a page reads.
"""

import argparse
import os
import tempfile
import time

from flowlab import boot

FEWEST = 60
PAGES = ("/methods-changes/", "/methods-changes/?q=CC-5&sort=customer_name")


def cpu_seconds(work, repeats=1):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def measure(most):
    from django.db import transaction
    from django.test import Client

    from flowlab.calc import calculate
    from reports import demo
    from reports.today.models import Reassessment
    from reports.today.services import reassess_remaining
    from tests.today.support import calibration_of, frozen_document, stored_as_signed

    user = demo.create_lab("only-for-this-benchmark")["auditor"]
    document, client = frozen_document("certificate"), Client(SERVER_NAME="127.0.0.1")
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")

    def pages():
        assert all(client.get(path).status_code == 200 for path in PAGES)

    for number in range(FEWEST):
        stored_as_signed(document, user, f"CC-{number}")
    alone = cpu_seconds(
        lambda: calculate("meter-calibration", calibration_of(document)["input"]), 5
    )
    job = cpu_seconds(reassess_remaining) / FEWEST
    print(
        f"The job: {1000 * job:.0f} ms of CPU a document, {job / alone:.1f} times its calculation"
    )
    few = cpu_seconds(pages, 5)

    comparison = Reassessment.objects.first()
    report = comparison.report
    with transaction.atomic():
        for number in range(FEWEST, most):
            report.pk, report.number = None, f"CC-{number}"
            comparison.pk, comparison.report_id = None, copy_of(report)
            Reassessment.objects.bulk_create([comparison])
    many = cpu_seconds(pages, 5)
    print(f"Two pages: {1000 * few:.0f} ms with {FEWEST}, {1000 * many:.0f} ms with {most:,}")
    print(f"Ratio: {many / few:.1f}")


def copy_of(report):
    """Store a report without its history, and return its id."""
    from django.db.models import QuerySet

    return QuerySet(type(report)).bulk_create([report])[0].pk


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=int, default=5000)
    most = parser.parse_args().most
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLOWLAB_DATA_DIR"] = folder
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        boot.open_lab(create=True)
        measure(most)


if __name__ == "__main__":
    main()
