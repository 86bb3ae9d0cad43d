"""Panels over one time axis. A script makes them zoom, and a drawing stands in where scripts are off."""
