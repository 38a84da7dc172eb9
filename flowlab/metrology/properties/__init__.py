"""The densities of air, water and other liquids."""
