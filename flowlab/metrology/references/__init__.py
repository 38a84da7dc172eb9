"""References other than weighing: master meters and volumetric tanks.

Like a weighing, each gives the quantity that passed in a run, and the budget of that quantity.
"""
