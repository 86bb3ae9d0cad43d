"""ST's configuration files, as register operations."""
