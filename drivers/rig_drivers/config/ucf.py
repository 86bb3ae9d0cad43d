"""The .ucf form: an operation a line, with names in the comments."""

import re
from dataclasses import replace

from rig_drivers.config.model import Action, ConfigFile, Operation
from rig_drivers.config.records import MAX_DELAY_MS
from rig_drivers.config.text import find_part, printable, quote
from rig_drivers.errors import InputError

MAX_LINE = 4096

_COMMENT = re.compile(r"--|//|#")
_SEPARATORS = re.compile(r"[\s,;]+")
_WRITE = re.compile(r"ac (?:0x)?([0-9a-f]{2}) (?:0x)?([0-9a-f]{2})")
_WAIT = re.compile(r"wait ([0-9]{1,9})(?: ?ms(?:ec)?)?")
_LIKE_AN_OPERATION = re.compile(r"(?:ac|wait)(?![a-z])|(?:\S{1,4} ?)?[0-9a-f]{2} [0-9a-f]{2}$")
_OUTPUT = re.compile(r"<MLC(\d)_SRC>", re.IGNORECASE)
_LABEL = re.compile(r",\s*(\d{1,3})\s*=\s*'(.*?)'(?=\s*,\s*\d+\s*=|[\s,;]*$)")
_IDENTIFIER = re.compile(r"(\S+)\s*->\s*([0-9a-f]{1,4})h[\s,;]*", re.IGNORECASE)


def parse_ucf(text: str) -> ConfigFile:
    operations: list[Operation] = []
    comments = []
    for number, line in enumerate(text.split("\n"), start=1):
        if len(line) > MAX_LINE:
            raise InputError(f"the line is longer than the limit of {MAX_LINE} characters", line=number)
        code, *comment = _COMMENT.split(line, maxsplit=1)
        words = _SEPARATORS.sub(" ", code).strip().lower()
        if words and (operations or _LIKE_AN_OPERATION.match(words)):
            operations.append(_operation(words, line, number))
        elif words:
            comments.append(line.strip())  # A title above the first operation.
        else:
            comments.extend(remark.strip() for remark in comment)
    return with_comments(ConfigFile(tuple(operations), _part(comments)), comments)


def with_comments(file: ConfigFile, comments: list[str]) -> ConfigFile:
    """The file with the class and feature names that comments in the manner of ST's tools give."""
    identifiers = {int(found[2], 16): printable(found[1]) for found in map(_IDENTIFIER.fullmatch, comments) if found}
    return replace(file, labels=_labels(comments, file.part), identifiers=identifiers)


def _operation(words: str, line: str, number: int) -> Operation:
    if write := _WRITE.fullmatch(words):
        return Operation(Action.WRITE, int(write[1], 16), int(write[2], 16), number)
    if wait := _WAIT.fullmatch(words):
        if int(wait[1]) > MAX_DELAY_MS:
            raise InputError(f"waits longer than the limit of {MAX_DELAY_MS} ms", line=number)
        return Operation(Action.DELAY, 0, int(wait[1]), number)
    raise InputError(f"{quote(line)} is neither 'Ac RR VV', with two hex digits each, nor 'WAIT ms'", line=number)


def _part(comments: list[str]) -> str | None:
    """The part number in the comments. ST's tools end their own comment with it, and that wins over a note above."""
    remarks = [comment for comment in comments if not comment.startswith("<") and "->" not in comment]
    remarks.sort(key=lambda remark: not re.search(r"(?:tool|gui)\s+v\d", remark, re.IGNORECASE))
    for remark in remarks:
        part = find_part(remark)
        if part and remark.upper().rstrip(" \t,;.)").endswith(part):
            return part
    return None


def _labels(comments: list[str], part: str | None) -> dict[int, dict[int, str]]:
    outputs = {int(found[1]): comment for comment in comments if (found := _OUTPUT.match(comment))}
    # The first tree's register is MLC0_SRC on the older parts and MLC1_SRC on the newer.
    first = 0 if 0 in outputs or (part or "").startswith("LSM6DSO") else 1
    return {
        number - first: {int(result): printable(label) for result, label in _LABEL.findall(comment)}
        for number, comment in outputs.items()
    }
