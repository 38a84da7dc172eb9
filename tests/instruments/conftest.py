from types import SimpleNamespace

import pytest
from serial.urlhandler import protocol_socket


@pytest.fixture(autouse=True)
def without_pause_after_closing(monkeypatch):
    """pyserial waits 0.3 s after each TCP connection, and these tests make about a hundred."""
    monkeypatch.setattr(protocol_socket, "time", SimpleNamespace(sleep=lambda seconds: None))
