"""Readings that come from a rig's instruments: the server's side of `flowlab capture`."""
