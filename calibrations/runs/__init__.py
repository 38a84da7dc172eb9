"""Flow runs: one filling of a tank, and the flow that follows from it."""
