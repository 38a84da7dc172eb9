from email import message_from_bytes, policy
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller

from flowlab.jobs.runner import drain
from tests.meters.conftest import work  # noqa: F401
from tests.reports.conftest import blank_pages  # noqa: F401
from tests.support import PASSWORD
from tests.system.server import free_port


class Mailbox(list):
    """The recipients and the message of each email that a real mail server has taken."""

    refusal = ""
    hangs_up = False

    async def handle_DATA(self, server, session, envelope):
        if self.refusal:
            return self.refusal
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.append((envelope.rcpt_tos, message))
        if self.hangs_up:
            server.transport.abort()
        return "250 OK"


@pytest.fixture
def mailbox(settings):
    received = Mailbox()
    received.server = Controller(received, hostname="127.0.0.1", port=free_port())
    settings.EMAIL_ENABLED, settings.PUBLIC_URL = True, "https://lab.example"
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", received.server.port
    received.server.start()
    yield received
    received.server.stop()


@pytest.fixture
def line(work, blank_pages):  # noqa: F811
    """Three meters in series with limits of 2 %. The second reads 3 % too high."""
    work.plan([{"flow_m3_s": 0.135, "repeats": 2}])
    meters = [work.meter(0.02, interval_months=24) for _ in range(3)]
    for scatter in (0, 0.0002):
        work.run({pk: e + scatter for pk, e in zip(meters, (0.001, 0.03, -0.004), strict=True)})
    supervisor = work.api("supervisor")

    def draft_all(**more):
        return work.client.post("/api/v1/reports/draft-all/", {"job": work.job} | more).json()

    def sign(ids, **more):
        body = {"ids": ids, "password": PASSWORD, "deviation": "Agreed."} | more
        return supervisor.post("/api/v1/reports/sign/", body)

    def finish(answer):
        assert answer.status_code == 202, answer.text
        drain()
        return supervisor.get(answer["Location"]).json()

    return SimpleNamespace(
        work=work,
        meters=meters,
        supervisor=supervisor,
        draft_all=draft_all,
        sign=sign,
        finish=finish,
    )
