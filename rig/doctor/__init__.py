"""What `rig doctor` does: list the attached adapters, and check each board of a bench."""
