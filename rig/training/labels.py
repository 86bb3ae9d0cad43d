"""The classes that a set of logs holds, and the class of each row."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from rig.analysis.score.classes import NO_CLASS, Classes, is_number, name_words
from rig.analysis.score.truth import RowClasses, true_classes
from rig.configs.spec.model import MAX_LABEL
from rig.mlc.program import CLASSES
from rig.recording.model import Recording
from rig_drivers.errors import InputError


@dataclass(frozen=True, eq=False)
class ClassSet:
    """The classes of a set of logs. Training knows each by its index here; the search chooses its result number."""

    names: tuple[str, ...]
    fixed: Mapping[int, int]
    """The result numbers that a label or the user gave, by index."""
    _lookup: Classes
    _numbers: tuple[int, ...]

    @classmethod
    def of(cls, logs: Sequence[tuple[Recording, str | None]], given: Mapping[str, int | None]) -> Self:
        """Find the classes. Each recording comes with the class of all its rows, or None."""
        names: dict[str, tuple[str, int | None]] = {name_words(name): (name, number) for name, number in given.items()}
        fixed = {number for number in given.values() if number is not None}
        for recording, label in logs:
            for text in _labels_in(recording, label):
                if is_number(text):
                    fixed.add(_number(text, recording))
                else:
                    names.setdefault(name_words(text), (_checked_name(text, recording), None))
        unplaced = sorted(name for name, number in names.values() if number is None)
        if (count := len(fixed) + len(unplaced)) > CLASSES:
            raise InputError(
                f"the logs have {count:,} classes, and a tree can tell {CLASSES} apart; merge some of them"
            )
        free = (number for number in range(CLASSES) if number not in fixed)
        numbered = {name: number for name, number in names.values() if number is not None}
        numbered |= dict(zip(unplaced, free, strict=False))
        lookup, numbers = Classes(None, 0, numbered), tuple(sorted({*fixed, *numbered.values()}))
        return cls(
            tuple(lookup.names.get(number, str(number)) for number in numbers),
            {index: number for index, number in enumerate(numbers) if number in fixed},
            lookup,
            numbers,
        )

    def truth(self, recording: Recording, label: str | None) -> tuple[RowClasses, str]:
        """The index of each row's class, and where it came from. The sources are those of `rig score`."""
        name = recording.origin.name
        try:
            if not any(_labels_in(recording, label)) and self._lookup.in_file_name(name) is None:
                raise InputError(
                    "has no labels. Add a column named label, or give its class with --label; if its file name holds"
                    " the class, name each class with --class NAME"
                )
            for text in _labels_in(recording, label):
                known = self._lookup.number(text) in self._numbers if is_number(text) else self._has_name(text)
                if not known:
                    raise InputError(f"has the class {text!r}, which no training log has")
            numbers, source = true_classes(recording, 0, self._lookup, label)
        except InputError as error:
            raise InputError(error.cause, name) from None
        indices = np.full(CLASSES + 1, NO_CLASS, np.int16)
        indices[list(self._numbers)] = range(len(self._numbers))
        return indices[numbers], source

    def _has_name(self, text: str) -> bool:
        return name_words(text) in map(name_words, self._lookup.names.values())


def _labels_in(recording: Recording, label: str | None) -> Iterator[str]:
    if label is not None:
        yield label.strip()
    elif 0 in recording.truth:
        column = recording.truth[0]
        yield from filter(None, np.unique(column[np.append(True, column[1:] != column[:-1])]).tolist())
    else:
        yield from (str(step.expect) for step in recording.steps if step.expect is not None and not step.tree)


def _number(text: str, recording: Recording) -> int:
    try:
        return Classes(None, 0, {}).number(text)
    except InputError as error:
        raise InputError(f"{error.cause}; use names as labels", recording.origin.name) from None


def _checked_name(text: str, recording: Recording) -> str:
    if not (0 < len(text) <= MAX_LABEL and text.isprintable()):
        cause = f"the label {text[:MAX_LABEL]!r} cannot name a class; use 1 to {MAX_LABEL} printable characters"
        raise InputError(cause, recording.origin.name)
    return " ".join(text.split())
