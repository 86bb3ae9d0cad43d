"""Decoding of FIFO words, and the check that none was lost."""
