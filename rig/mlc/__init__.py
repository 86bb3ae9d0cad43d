"""The machine learning core: its program, memory image and arithmetic. No I/O."""
