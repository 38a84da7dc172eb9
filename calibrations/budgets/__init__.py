"""The uncertainty workbench (ISO 5168)."""
