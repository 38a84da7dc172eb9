"""Software validation (ISO/IEC 17025, 7.11)."""
