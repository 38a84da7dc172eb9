"""Older Kern balances, which print a bare value and unit without being asked."""

from flowlab.capture.balance import Balance


class KernPrint(Balance):
    LAYOUT = r"[ +-].*"
    ADVICE = "Set the scale to print continuously."


DRIVERS = {"kern-print": KernPrint}
