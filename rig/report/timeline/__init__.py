"""Panels over one time axis. A script makes them zoom, and a static drawing is shown where scripts are off."""
