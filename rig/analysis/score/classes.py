"""A tree's classes, and the names by which people refer to them."""

import re
import unicodedata
from collections.abc import Mapping
from pathlib import PurePath

from rig.mlc.config import Config
from rig.mlc.program import CLASSES
from rig.recording.model import UNKNOWN_OUTPUT
from rig_drivers.errors import InputError

NO_CLASS = UNKNOWN_OUTPUT
"""Of a row with no label, or no known output."""

_NUMBER = re.compile(r"(\d{1,3})(?:[.,]0*)?|0x([0-9a-f]{1,2})", re.IGNORECASE | re.ASCII)


class Classes:
    """The classes of one tree, by name and by number. Without a config, only `more_names` are known."""

    def __init__(self, config: Config | None, tree: int, more_names: Mapping[str, int]) -> None:
        if config and not 0 <= tree < len(config.program.trees):
            raise InputError(f"has no tree {tree + 1}, only {len(config.program.trees)}", config.name)
        labels = config.file.labels.get(tree, {}) if config else {}
        own = {number: name for number, name in labels.items() if name != str(number)}
        self.names = {number: name for name, number in more_names.items()} | own
        self._by_words: dict[str, set[int]] = {}
        for number, name in own.items():
            self._by_words.setdefault(name_words(name), set()).add(number)
        self._by_words |= {name_words(name): {number} for name, number in more_names.items()}

    def number(self, label: str | int) -> int:
        """The class that a label means: a number, or a name in any case and spacing."""
        text = str(label).strip()
        if match := _NUMBER.fullmatch(text):
            number = int(match[1]) if match[1] else int(match[2], 16)
            if number >= CLASSES:
                raise InputError(f"the label {text} is not a class: a tree's results run from 0 to {CLASSES - 1}")
            return number
        numbers = self._by_words.get(name_words(text), set())
        if len(numbers) != 1:
            known = ", ".join(self.names.values()) or "it names none"
            cause = "names several classes" if numbers else f"is not one of the config's classes ({known})"
            raise InputError(f"the label {text!r} {cause}; give its number with --class NAME=NUMBER")
        return next(iter(numbers))

    def in_file_name(self, path: str) -> int | None:
        """The class that a file's name spells out. Of `no_motion` and `motion`, `no_motion_2.csv` names the first."""
        stem = f" {name_words(PurePath(path).stem)} "
        found = [words for words in self._by_words if re.search(r"[^\d\s]", words) and f" {words} " in stem]
        longest = [words for words in found if not any(f" {words} " in f" {other} " for other in set(found) - {words})]
        numbers = {number for words in longest for number in self._by_words[words]}
        if len(numbers) > 1:
            raise InputError(f"its name fits several classes ({', '.join(longest)}); choose with --label")
        return numbers.pop() if numbers else None


def is_number(label: str) -> bool:
    """Whether a label gives the number of its class, and not a name."""
    return bool(_NUMBER.fullmatch(label.strip()))


def name_words(name: str) -> str:
    """A name as lower-case words.

    `DoorOpen2` and `door_open-2` are both `door open 2`. A sign that sets `X+` apart from `X-` is kept.
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name)).casefold()
    return " ".join(re.findall(r"[^\W\d_]+|\d+|\+|^-|-$", spaced))
