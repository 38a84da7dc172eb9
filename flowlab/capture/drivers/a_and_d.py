"""A&D's standard format."""

from flowlab.capture.balance import Balance


class AAndD(Balance):
    # Not `S`, which stays silent in an overload.
    QUESTION = b"Q\r\n"
    SERIAL_QUESTION = b"?SN\r\n"
    SERIAL_ANSWER = r"SN, *([!-~]+)"
    # Terminals put a second header after the first, and may have a digit less.
    LAYOUT = r"..,[+-][\d.,]{8}[ A-Za-z]{2}[A-Za-z]|..,[A-Z]{2},[+-][\d., ]{7,8} *[A-Za-z]+ *"
    T_IS_TONNE = False
    ADVICE = "Set the scale's data format to the A&D standard format."

    serial_port: str = "2400 7E1"


DRIVERS = {"and": AAndD}
