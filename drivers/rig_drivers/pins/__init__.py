"""The chip's interrupt pins: what drives them, and the ways to watch them."""
