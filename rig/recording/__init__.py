"""What a chip saw and said, and the files that hold it."""
