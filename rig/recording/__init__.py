"""Recordings of a chip's samples and outputs, and the files that hold them."""
