"""A whole rig: its runs, its uncertainty budget and its verification."""
