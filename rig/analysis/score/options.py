"""What to score."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Self

from rig.configs.class_names import split_class_flag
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
        """The options from the command line's words: trees count from 1, and a class is `NAME=NUMBER`."""
        if source not in list(Source):
            raise InputError(f"--source takes {' or '.join(Source)}, not {source!r}")
        names: dict[str, int] = {}
        for name, tree, number in map(split_class_flag, classes):
            if tree in (None, tree_number - 1) and names.setdefault(name, number) != number:
                raise InputError(f"--class gives {name!r} two numbers")
        return cls(Source(source), tree_number - 1, ignore_initial, names)
