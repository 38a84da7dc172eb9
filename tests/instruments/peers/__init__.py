"""Simulators that others wrote. `python -m tests.instruments.peers` installs them.

They go into a folder of their own inside the virtual environment, without what they depend on for
other purposes, so that they cannot conflict with Flowlab's libraries.
"""

import sys
from pathlib import Path

FOLDER = Path(sys.prefix) / "peers"
