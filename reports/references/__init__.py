"""Master meters and volumetric tanks that the lab calibrates itself, on its own rigs."""
