"""The defaults that `rig --help` shows. This module must load quickly."""

DEFAULT_FOLDS = 4
DEFAULT_NODES = 128
DEFAULT_LATENCY = 5.0
