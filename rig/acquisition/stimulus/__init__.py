"""Ways to move a board, or seem to, while it is recorded."""
