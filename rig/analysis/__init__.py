"""What a config does on a recording. These give figures, and no verdict."""
