"""The installed version, which captures and results record."""

from functools import cache


@cache
def rig_version() -> str:
    from importlib.metadata import version  # Slow to import, and most commands never ask.

    return version("mlc-rig")
