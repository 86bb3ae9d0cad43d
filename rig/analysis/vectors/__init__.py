"""Test vectors: samples that exercise every leaf and threshold of a config."""
