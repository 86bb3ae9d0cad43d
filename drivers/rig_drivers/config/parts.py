"""The part that a config file is for."""

from collections.abc import Iterable

from rig_drivers.chips import CHIPS
from rig_drivers.config.text import printable


def choose_part(names: Iterable[object]) -> str | None:
    """One of the parts that a file says it suits: a known one if there is any, and one on the bench before others."""
    parts = [part for name in names if isinstance(name, str) and (part := printable(name).upper())]
    known = [part for part in parts if part.lower() in CHIPS]
    return min(known or parts, key=lambda part: part in known and not CHIPS[part.lower()].on_bench, default=None)
