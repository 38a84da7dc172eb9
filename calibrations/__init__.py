"""Work done on a rig. Each subpackage is a Django app."""
