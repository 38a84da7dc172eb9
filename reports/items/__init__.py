"""Each meter on its way through the lab, from received to dispatched."""
