"""Moving in: the customers, meters and results that a lab had before it used Flowlab."""
