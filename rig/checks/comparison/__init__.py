"""The parts of `rig.checks.compare`. docs/verdicts.md explains the method."""
