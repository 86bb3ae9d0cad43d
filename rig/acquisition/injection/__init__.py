"""Experimental: a recording in which the host feeds the MLC, in place of the accelerometer."""
