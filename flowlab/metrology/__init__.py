"""The standards as pure functions on SI floats and arrays: no Django, no I/O, no global state."""
