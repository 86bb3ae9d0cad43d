"""Stimuli: ways to change the signal of a board while it is recorded."""
