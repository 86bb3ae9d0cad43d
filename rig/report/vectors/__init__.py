"""The report of `rig vectors`."""
