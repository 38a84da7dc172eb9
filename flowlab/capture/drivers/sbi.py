"""Sartorius's SBI, with lines of 16 or 22 bytes."""

from flowlab.capture.balance import Balance


class Sbi(Balance):
    QUESTION = b"\x1bP\r\n"
    SERIAL_QUESTION = b"\x1bx2_\r\n"
    SERIAL_ANSWER = r"(?:Ser\.? ?[Nn]o\.?:? +)?([0-9A-Za-z][0-9A-Za-z-]{4,})"
    # A line that has lost its end would pass for a moving weight, so its length must be right.
    LAYOUT = r"(?:[A-Z ].{5})?[ +-].{13}"
    ADVICE = (
        "Set the scale to SBI, and to print on request without waiting for stability. Factory "
        "settings run from 1200 7O1 to 19200 8O1."
    )

    serial_port: str = "9600 8O1"


DRIVERS = {"sbi": Sbi}
