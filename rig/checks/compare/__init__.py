"""The comparison of a chip with the emulator. docs/verdicts.md explains the method."""
