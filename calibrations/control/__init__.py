"""Check standards, whose control charts show a rig drifting between verifications."""
