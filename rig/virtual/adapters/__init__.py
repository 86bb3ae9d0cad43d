"""Simulated adapters, each underneath the unmodified library that drives the real one."""
