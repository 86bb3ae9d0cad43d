"""The pytest plugin that gives tests a `board`."""
