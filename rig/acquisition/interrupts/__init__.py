"""Watches a board's interrupt pins during a recording. `rig.checks.timing` judges what it stores."""
