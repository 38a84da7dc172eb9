"""What every method is built from: input types, refusals, criteria and budget components."""
