"""The uncertainty of any measurement model, by ISO 5168 and by Monte Carlo (JCGM 101)."""
