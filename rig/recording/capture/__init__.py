"""Capture files: what came from a chip, undecoded, and how it becomes a Recording."""
