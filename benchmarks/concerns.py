"""The time that the overview spends on documents in doubt, with few certificates and with many."""

import argparse
import math
import os
import tempfile
import time

from benchmarks.recall import CERTIFICATES, build_lab
from flowlab import boot


def copy_certificates(total):
    """Copy a signed certificate's row, which is quicker than signing thousands."""
    from flowlab.history import services as history
    from reports.models import Report

    like = Report.objects.order_by("pk").first()
    for sequence in range(Report.objects.count() + 1, total + 1):
        like.pk, like.public_key = None, None
        like.sequence, like.number = sequence, f"{like.series}-{sequence:04d}"
        history.save(like, like.signed_by)


def timed(work):
    start = time.process_time()
    work()
    return f"{1000 * (time.process_time() - start):,.0f} ms"


def measure(total):
    from flowlab.history.models import Revision
    from reports.concerns.services import open_flags, store_examinations

    copy_certificates(total)
    first = timed(store_examinations)
    settled = timed(open_flags)
    Revision.renew()
    after_a_change = timed(lambda: open_flags(math.inf))
    print(
        f"{total:>6,} certificates: first examination {first}; overview {settled}; "
        f"overview between a change to a rig and the next job {after_a_change}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--most", type=int, default=2000)
    most = parser.parse_args().most
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLOWLAB_DATA_DIR"] = folder
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        boot.open_lab(create=True)
        from flowlab.history import services as history
        from reports.concerns.services import let_stand, open_flags
        from reports.models import Report

        thermometer, _run = build_lab()
        # That lab's thermometer has failed. Settle this, so that the lab is an ordinary one.
        supervisor = Report.objects.first().signed_by
        for report in {flag.report for flag in open_flags(math.inf)[0]}:
            let_stand(report, supervisor, "A benchmark.")
        history.void(thermometer.certificate, supervisor, "A benchmark.")
        for total in (CERTIFICATES, most):
            measure(total)


if __name__ == "__main__":
    main()
