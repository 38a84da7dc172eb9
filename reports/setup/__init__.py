"""The guided set-up: from an empty lab, or a new rig, to its first signed certificate."""
