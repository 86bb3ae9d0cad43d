"""One module for each command. Each imports what is slow inside `command`, so that `--help` is quick."""
