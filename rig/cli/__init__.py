"""The `rig` command: parse, call, print."""
