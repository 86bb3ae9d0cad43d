"""The bench that `rig init` writes."""
