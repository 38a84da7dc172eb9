"""Subcommands of `flowlab` that need every app."""
