"""A small C parser for the arrays in a generated header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from rig_drivers.config.records import MAX_DEPTH, Record
from rig_drivers.config.text import quote
from rig_drivers.errors import InputError

_TOKEN = re.compile(r'/\*.*?(?:\*/|\Z)|//[^\n]*|#[^\n]*|"(?:\\.|[^"\\\n])*"?|\w+|\S|\n', re.DOTALL)


@dataclass(frozen=True)
class Array:
    """One array definition in a C header."""

    kind: str
    """The type of its items, without `struct` or `const`."""
    name: str
    items: list[Any]
    """Each a Record, a list or text."""
    line: int


class _Token(NamedTuple):
    text: str
    line: int


def read_arrays(text: str) -> list[Array]:
    """Every `KIND NAME[...] = {...}`, also with an attribute such as PROGMEM before the `=`."""
    arrays = []
    tokens = _tokens(text)
    statement: list[str] = []
    for token in tokens:
        if token.text == "{" and statement[-1:] == ["="] and "[" in statement[2:]:
            *_, kind, name = statement[: statement.index("[", 2)]
            items = _braces(tokens, token.line, depth=1)
            arrays.append(Array(kind.lower(), name, items if isinstance(items, list) else [items], token.line))
        if token.text in ("{", "}", ";"):
            statement = []
        else:
            statement.append(token.text)
    return arrays


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for found in _TOKEN.finditer(text):
        if not found[0].startswith(("/*", "//", "\n")):
            yield _Token(found[0], line)
        line += found[0].count("\n")


def _braces(tokens: Iterator[_Token], line: int, depth: int) -> Record | list[Any]:
    """Read up to the closing brace: a Record if the members have designators, and otherwise a list."""
    if depth > MAX_DEPTH:
        raise InputError(f"is nested deeper than the limit of {MAX_DEPTH} levels", line=line)
    members: list[list[Any]] = [[]]
    for token in tokens:
        if token.text == "}":
            return _collect([member for member in members if member], line)
        if token.text.startswith("#"):
            raise InputError(f"{quote(token.text)} inside an array cannot be evaluated", line=token.line)
        if token.text == ",":
            members.append([])
        else:
            members[-1].append(_braces(tokens, token.line, depth + 1) if token.text == "{" else token.text)
    raise InputError("the file ends before this '{' is closed", line=line)


def _collect(members: list[list[Any]], line: int) -> Record | list[Any]:
    if members and all(member[:3:2] == [".", "="] for member in members):
        return Record.of(((str(member[1]), _value(member[3:], line)) for member in members), line)
    return [_value(member, line) for member in members]


def _value(parts: list[Any], line: int) -> Any:
    if all(isinstance(part, str) for part in parts):
        return " ".join(re.sub(r'\\(["\\])', r"\1", part[1:-1]) if part[0] == '"' else part for part in parts)
    if len(parts) > 1:
        stray = next((part.line for part in parts if isinstance(part, Record)), line)
        raise InputError("a comma is missing beside an entry, or stray text stands there", line=stray)
    return parts[0]
