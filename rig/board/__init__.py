"""Boards: opening, simulation and recovery."""
