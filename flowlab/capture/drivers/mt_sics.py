"""Mettler Toledo's MT-SICS, and Kern's KCP, which has the same commands."""

from typing import Annotated

from pydantic import Field

from flowlab.capture.balance import Balance


class MtSics(Balance):
    QUESTION = b"SI\r\n"
    # Not `@`, which has the same answer but can clear the tare.
    SERIAL_QUESTION = b"I4\r\n"
    SERIAL_ANSWER = r'I4 +A +" *([!#-~][ !#-~]*?) *"'
    # A balance announces itself when it is switched on.
    UNASKED = r'I4 +A +".*"'
    ADVICE = "Set the scale's interface to MT-SICS (Host), or to KCP on a Kern."


class Kcp(MtSics):
    every_s: Annotated[float, Field(gt=0.1, le=600)] = 0.12


DRIVERS = {"mt-sics": MtSics, "kcp": Kcp}
