"""Reports of a run of the bench."""
