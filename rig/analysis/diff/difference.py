"""One difference between two configs."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from rig.mlc.format import shortest_decimal


class Topic(StrEnum):
    """The parts of a config, in the order in which differences are listed."""

    CHIP = "chip"
    RATES = "rates"
    FILTERS = "filters"
    FEATURES = "features"
    TREES = "trees"
    ROUTING = "routing"
    REGISTERS = "registers"
    NAMES = "names"
    """These change nothing in the chip."""


@dataclass(frozen=True)
class Difference:
    """Something that is not the same in configs A and B. None stands for a config that does not have it."""

    topic: Topic
    subject: str
    a: str | None
    b: str | None

    def __str__(self) -> str:
        if self.a is None or self.b is None:
            return f"{self.subject} {'added' if self.a is None else 'removed'}: {self.a or self.b}"
        return f"{self.subject}: {self.a} -> {self.b}"

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def differing(topic: Topic, a: Mapping[str, str], b: Mapping[str, str]) -> Iterator[Difference]:
    """The differences, from two tables of facts, by subject."""
    subjects = {**a, **b}
    return (Difference(topic, each, a.get(each), b.get(each)) for each in subjects if a.get(each) != b.get(each))


def half_text(value: float) -> str:
    """The fewest digits that tell this half from every other."""
    return f"{shortest_decimal(value) + 0.0:g}"
