"""Reports of a training, of its baselines, and of gait labels."""
