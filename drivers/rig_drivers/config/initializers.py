"""A small C parser for the arrays in a C or C++ header."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from rig_drivers.config.records import MAX_DEPTH, Record
from rig_drivers.config.text import quote
from rig_drivers.errors import InputError

_TOKEN = re.compile(r'/\*.*?(?:\*/|\Z)|//[^\n]*|#[^\n]*|"(?:\\.|[^"\\\n])*"?|\w+|\S|\n', re.DOTALL)
_CONTAINERS = frozenset({"array", "to_array", "vector"})
_TYPE_NAME = re.compile(r"\(?(?=.*[a-z])[\w:]+\)?")
"""What may stand before an entry's brace. A name all in capitals is a macro, which could hide an operation."""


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
    """Every C array, `std::array` and `std::vector` that is defined with braces."""
    arrays = []
    tokens = _tokens(text)
    statement: list[str] = []
    for token in tokens:
        if token.text == "{" and (declared := _declared(statement)):
            items = _braces(tokens, token.line, depth=1)
            while _is_wrapped(items):
                items = items[0]  # type: ignore[index]
            arrays.append(Array(*declared, items if isinstance(items, list) else [items], token.line))
        if token.text in ("{", "}", ";"):
            statement = []
        elif not token.text.startswith("#"):
            statement.append(token.text)
    return arrays


def read_comments(text: str) -> list[str]:
    """The text of each `//` comment."""
    return [found[0][2:].strip() for found in _TOKEN.finditer(text) if found[0].startswith("//")]


def _declared(statement: list[str]) -> tuple[str, str] | None:
    """The kind and name of the array that a brace after these tokens would fill."""
    left = statement[: statement.index("=")] if "=" in statement else statement
    if "[" in left[2:] and statement[-1] in ("=", "]"):  # An attribute such as PROGMEM may stand before the "=".
        *_, kind, name = left[: left.index("[", 2)]
        return kind.lower(), name
    if _CONTAINERS.intersection(statement) and len(left) > 1 and left[-1].isidentifier() and "(" not in left:
        return "", left[-1]
    return None


def _is_wrapped(items: Record | list[Any]) -> bool:
    """Whether these are the outer braces of `std::array<T, N> name = {{...}}`."""
    inner = items[0] if isinstance(items, list) and len(items) == 1 else None
    return isinstance(inner, list) and bool(inner) and not any(isinstance(item, str) for item in inner)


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
    *before, last = parts
    if before and not (all(isinstance(part, str) for part in before) and _TYPE_NAME.fullmatch("".join(before))):
        stray = next((part.line for part in parts if isinstance(part, Record)), line)
        raise InputError("a comma is missing beside an entry, or there is stray text", line=stray)
    return last
