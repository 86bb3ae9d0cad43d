"""Talks to hardware. Imports nothing from `rig`."""
