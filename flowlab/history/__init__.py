"""Records that are never deleted, and keep every earlier value with who, when and why."""
