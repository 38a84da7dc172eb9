"""A meter's drift over the years, from its valid certificates and its imported results."""
