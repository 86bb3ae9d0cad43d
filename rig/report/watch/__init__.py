"""The live view of `rig watch`."""
