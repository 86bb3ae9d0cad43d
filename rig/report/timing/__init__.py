"""Reports of a timing measurement."""
