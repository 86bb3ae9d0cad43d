"""`rig characterize`: measures each assumption on a board that lies still."""
