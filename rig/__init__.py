"""A hardware-in-the-loop test rig for the machine learning core in ST's motion sensors."""
