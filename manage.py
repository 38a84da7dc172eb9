#!/usr/bin/env python3
"""Django's own commands, for development. Labs use `flowlab`."""

import os
import sys

from django.core.management import execute_from_command_line

from flowlab import datadir

if __name__ == "__main__":
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "flowlab.settings")
    datadir.create()
    execute_from_command_line(sys.argv)
