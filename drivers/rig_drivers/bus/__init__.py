"""Ways to reach a chip's registers."""
