"""Simulated chips, and simulated adapters underneath the real bus libraries."""
