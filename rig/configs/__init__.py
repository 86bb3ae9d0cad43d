"""Config files and build specs: loading, describing and writing them."""
