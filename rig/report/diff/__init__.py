"""Reports of the differences between two configs."""
