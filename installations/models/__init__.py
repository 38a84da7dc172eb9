from installations.models.basis import Basis
from installations.models.certificates import Certificate
from installations.models.checks import Check
from installations.models.instruments import Instrument
from installations.models.rigs import Installation
from installations.models.tanks import Tank

__all__ = ["Basis", "Certificate", "Check", "Installation", "Instrument", "Tank"]
