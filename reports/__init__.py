"""Documents: snapshot, render, sign and verify. Also the dashboard and the demo lab."""
