"""Master meters and volumetric tanks: the references of a rig that does not weigh."""
