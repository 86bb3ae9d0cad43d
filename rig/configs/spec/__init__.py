"""Build specs: a program as YAML. See docs/build-specs.md."""
