"""One module for each standard or topic, each with a list `METHODS`."""
