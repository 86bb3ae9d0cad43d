"""Class names that the user gives, for a config that has none or has other ones."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rig.mlc.config import Config
from rig.mlc.program import CLASSES
from rig.text import MAX_NAME
from rig_drivers.chips.common import MAX_TREES
from rig_drivers.errors import InputError

GivenNames = Mapping[int, str] | Mapping[str, int]
"""`{4: "walking"}` as in a build spec, or `{"walking": 4}` as in `--class`."""


def with_class_names(config: Config, classes: GivenNames | Sequence[GivenNames], first_tree: int = 0) -> Config:
    """The config with these class names.

    One mapping names the classes of `first_tree`. A list has one for each tree. They replace the file's names.
    """
    by_tree = dict(enumerate(classes)) if isinstance(classes, list | tuple) else {first_tree: classes}
    labels = dict(config.file.labels)
    for tree, given in by_tree.items():
        if not (names := names_by_number(given)):
            continue
        if tree >= len(config.program.trees):
            raise InputError(f"has no tree {tree + 1} to name the classes of", config.name)
        labels[tree] = dict(sorted({**labels.get(tree, {}), **names}.items()))
        for number, name in names.items():
            if twins := [n for n, other in labels[tree].items() if n != number and other.casefold() == name.casefold()]:
                raise InputError(f"the name {name!r} would stand for classes {number} and {twins[0]}", config.name)
    return replace(config, file=replace(config.file, labels=labels))


def names_by_number(given: Any) -> dict[int, str]:
    """The checked names of one tree."""
    if not isinstance(given, Mapping):
        raise InputError(
            "class names should be a mapping such as {0: still, 4: walking}, or a list of one for each tree"
        )
    names: dict[int, str] = {}
    for key, value in given.items():
        number, name = (value, key) if isinstance(key, str) and not key.isdecimal() else (key, value)
        if not re.fullmatch("[0-9]{1,2}", digits := format(number, "d" if isinstance(number, int) else "")):
            raise InputError(f"{key!r}: {value!r} should be a class number from 0 to {CLASSES - 1}, and its name")
        if int(digits) >= CLASSES:
            raise InputError(f"there is no class {digits}: a tree's results run from 0 to {CLASSES - 1}")
        if not (isinstance(name, str) and name.strip() and name.isprintable() and len(name) <= MAX_NAME):
            raise InputError(f"the name of class {digits} should be one line of 1 to {MAX_NAME} characters")
        if names.setdefault(int(digits), name.strip()) != name.strip():
            raise InputError(f"class {digits} is given two names")
    return names


def split_class_flag(text: str) -> tuple[str, int | None, int]:
    """The name, tree index and number in `NAME=NUMBER` or `NAME=TREE:NUMBER`."""
    match = re.fullmatch(r"\s*(\S.*?)\s*=\s*(?:([1-9]):)?([0-9]{1,2})\s*", text)
    if not match or int(match[3]) >= CLASSES or int(match[2] or 1) > MAX_TREES:
        raise InputError(
            f"--class takes NAME=NUMBER or NAME=TREE:NUMBER, with a number from 0 to {CLASSES - 1}, not {text!r}"
        )
    return match[1], int(match[2]) - 1 if match[2] else None, int(match[3])


def with_class_flags(config: Config, flags: Iterable[str] | None) -> Config:
    """The config with the names that `--class` gives. A flag that names no tree is for the first."""
    trees: list[dict[int, str]] = [{} for _ in range(MAX_TREES)]
    for name, tree, number in map(split_class_flag, flags or ()):
        if trees[tree or 0].setdefault(number, name) != name:
            raise InputError(f"--class gives class {number} two names")
    return with_class_names(config, trees)
