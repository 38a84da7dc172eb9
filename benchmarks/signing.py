"""From the request to sign until the PDF is downloaded, beside WeasyPrint alone on that page.

All in one process, and in CPU time. The floor is WeasyPrint's two calls that lay out and write the
document. With DATABASE_URL, name an empty PostgreSQL database.
"""

import os
import statistics
import tempfile
import time

from tests.support import PASSWORD
from tests.system import small_lab

ROUNDS = 5


def cpu(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def main():
    tokens = small_lab.build()
    import weasyprint
    from django.contrib.auth.hashers import make_password
    from django.test import Client

    operator, supervisor = (
        Client(SERVER_NAME="127.0.0.1", headers={"Authorization": f"Token {tokens[role]}"})
        for role in ("operator", "supervisor")
    )
    inside = []

    def clocked(function):
        def call(*args, **kwargs):
            start = time.process_time()
            result = function(*args, **kwargs)
            inside.append(time.process_time() - start)
            return result

        return call

    weasyprint.HTML.render = clocked(weasyprint.HTML.render)
    weasyprint.Document.write_pdf = clocked(weasyprint.Document.write_pdf)
    rounds = []
    for _ in range(ROUNDS + 1):
        body = {"kind": "verification", "installation": 1}
        report = operator.post("/api/v1/reports/", body, "application/json").json()["id"]

        def sign(path=f"/api/v1/reports/{report}"):
            supervisor.post(f"{path}/sign/", {"password": PASSWORD}, "application/json")
            assert supervisor.get(f"{path}/pdf/").content.startswith(b"%PDF")

        inside.clear()
        rounds.append((cpu(sign), sum(inside), cpu(lambda: make_password(PASSWORD))))
    # The first round loads the libraries.
    whole, floor, password = (statistics.median(each) for each in zip(*rounds[1:], strict=True))
    print(f"Signing to PDF: {whole:.2f} s, {whole / floor:.2f} times the render ({floor:.2f} s)")
    print(f"Checking the password takes {password:.2f} s of that")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as os.environ["FLOWLAB_DATA_DIR"]:
        main()
