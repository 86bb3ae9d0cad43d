"""Drivers for the chips, buses and pins. Imports nothing from `rig`."""
