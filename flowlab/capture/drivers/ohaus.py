"""Ohaus's own commands."""

from flowlab.capture.balance import Balance


class Ohaus(Balance):
    QUESTION = b"IP\r\n"
    SERIAL_QUESTION = b"PSN\r\n"
    SERIAL_ANSWER = r"(?:(?:S/?N|SNR|Serial N\w+)[.:]? +)?((?=\w*\d)\w{5,})"
    # Widths differ by model, but the number is always padded. The tail of a line is not.
    # If the unit is not printed, the legend G for gross must not pass for grams.
    LAYOUT = r"(?![^A-Za-z]*[GT]\b)(?:[ +-].*|[\d.,]{7,} .*)"
    T_IS_TONNE = False
    ADVICE = "Set the scale to print the result with its unit, and no header or other lines."


DRIVERS = {"ohaus": Ohaus}
