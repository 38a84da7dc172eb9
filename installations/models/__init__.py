from installations.models.basis import Basis
from installations.models.checks import Check
from installations.models.instruments import Certificate, Instrument
from installations.models.rigs import Installation, Tank

__all__ = ["Basis", "Certificate", "Check", "Installation", "Instrument", "Tank"]
