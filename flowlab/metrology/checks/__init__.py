"""The checks of a rig (ISO 9368-1), one module for each kind."""
