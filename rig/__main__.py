"""The entry point of `python -m rig`."""

from rig.cli.app import main

main()
