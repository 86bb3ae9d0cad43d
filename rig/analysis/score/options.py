"""What to score."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

from rig.mlc.program import CLASSES
from rig_drivers.errors import InputError


class Source(StrEnum):
    """Whose output is scored."""

    EMULATOR = "emulator"
    CHIP = "chip"


@dataclass(frozen=True)
class ScoreOptions:
    """The choices of one scoring."""

    source: Source = Source.EMULATOR
    tree: int = 0
    ignore_initial: bool = False
    """Leave out the 0 that the output holds until the MLC's first decision."""
    names: Mapping[str, int] = field(default_factory=dict)
    """Class names beside the config's own."""

    @classmethod
    def parse(cls, source: str, tree_number: int, ignore_initial: bool, classes: Iterable[str]) -> Self:
        """From the command line's words: trees count from 1, and a class is `NAME=NUMBER`."""
        if source not in list(Source):
            raise InputError(f"--source takes {' or '.join(Source)}, not {source!r}")
        names: dict[str, int] = {}
        for text in classes:
            match = re.fullmatch(r"\s*(\S.*?)\s*=\s*([0-9]{1,2})\s*", text)
            if not match or int(match[2]) >= CLASSES:
                raise InputError(f"--class takes NAME=NUMBER, with a number from 0 to {CLASSES - 1}, not {text!r}")
            if names.setdefault(match[1], int(match[2])) != int(match[2]):
                raise InputError(f"--class gives {match[1]!r} two numbers")
        return cls(Source(source), tree_number - 1, ignore_initial, names)
