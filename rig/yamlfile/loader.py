"""Parses hand-written YAML, within size limits, and records the line of each value."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

import yaml

from rig_drivers.errors import InputError

MAX_DEPTH = 32
MAX_VALUES = 50_000
_TAB_WIDTHS = (4, 8, 2)

Location = tuple[str | int, ...]
Lines = dict[Location, int]


def load_with_lines(text: str, path: Path, named_sections: Collection[str]) -> tuple[Any, Lines]:
    """The data in `text`, and the line of each value. `path` is for error messages."""
    # Where tabs and spaces are mixed, the file was lined up for its editor's tab stops.
    readings = dict.fromkeys(_with_plain_spaces(text, width) for width in _TAB_WIDTHS)
    errors = []
    for reading in readings:
        try:
            return _load(reading, path, named_sections)
        except InputError as error:
            errors.append(error)
    raise max(errors, key=lambda error: error.line or 0)


def _load(text: str, path: Path, named_sections: Collection[str]) -> tuple[Any, Lines]:
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            raise InputError("is empty", path)
        lines: Lines = {(): root.start_mark.line + 1}
        _index(root, (), lines, named_sections)
        return loader.construct_document(root), lines
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise InputError(str(error.problem), path, mark.line + 1 if mark else None) from None
    except yaml.reader.ReaderError as error:
        raise InputError("holds a control character", path, text.count("\n", 0, error.position) + 1) from None
    except ValueError as error:
        raise InputError(f"holds a value that cannot be read: {error}", path) from None


class _AsWritten:
    """A number that remembers its spelling. Where text is wanted, `1.10` and `0x0403` stay as they are."""

    text: str

    def __str__(self) -> str:
        return self.text


class _WrittenInt(_AsWritten, int):
    pass


class _WrittenFloat(_AsWritten, float):
    pass


def _construct_number(loader: yaml.SafeLoader, node: yaml.Node) -> object:
    value = yaml.SafeLoader.yaml_constructors[node.tag](loader, node)
    if str(value) == node.value:  # pydantic 2.9 takes no subclass for a Literal, such as the version.
        return value
    number = _WrittenInt(value) if isinstance(value, int) else _WrittenFloat(value)
    number.text = node.value
    return number


class _Loader(yaml.SafeLoader):
    """Refuses deep nesting, and keeps `on`, `no`, `02:30` and dates as the text that they look like."""

    _depth = 0
    _values = 0

    def compose_node(self, parent: yaml.Node | None, index: int) -> yaml.Node | None:
        self._depth += 1
        self._values += 1
        _check_size(self._depth, self._values // 2, self.get_mark())
        try:
            return super().compose_node(parent, index)
        finally:
            self._depth -= 1

    def resolve(self, kind: type[yaml.Node], value: str, implicit: tuple[bool, bool]) -> str:
        tag: str = super().resolve(kind, value, implicit)  # type: ignore[no-untyped-call]
        surprising = (
            tag.endswith((":timestamp", ":value"))
            or (tag.endswith(":bool") and value.lower() not in ("true", "false"))
            or (tag.endswith((":int", ":float")) and re.search(r":|^0\d", value))
        )
        return self.DEFAULT_SCALAR_TAG if surprising else tag


_Loader.add_constructor("tag:yaml.org,2002:int", _construct_number)
_Loader.add_constructor("tag:yaml.org,2002:float", _construct_number)


def _check_size(depth: int, values: int, mark: Any) -> None:
    if depth > MAX_DEPTH:
        raise yaml.MarkedYAMLError(problem=f"is nested deeper than the limit of {MAX_DEPTH} levels", problem_mark=mark)
    if values > MAX_VALUES:
        raise yaml.MarkedYAMLError(problem=f"holds more than the limit of {MAX_VALUES:,} values", problem_mark=mark)


def _with_plain_spaces(text: str, tab_width: int) -> str:
    """Editors insert tabs, and web pages no-break spaces. YAML takes neither as a space. Those in quotes are kept."""
    indented = re.sub(r"(?m)^[ \t]+(?:-[ \t]+)?", lambda indent: indent[0].expandtabs(tab_width), text)
    return re.sub(r"""("[^"\n]*"|'[^'\n]*')|[\t\xa0]""", lambda found: found[1] or " ", indented)


def _index(node: yaml.Node, location: Location, lines: Lines, named_sections: Collection[str]) -> None:
    """Fold each key's case and note its line. Aliases are followed, so the limits hold for the expanded document."""
    _check_size(len(location), len(lines), node.start_mark)
    if isinstance(node, yaml.SequenceNode):
        for position, item in enumerate(node.value):
            if item.tag.endswith((":bool", ":null")) and item.value:
                item.tag = _Loader.DEFAULT_SCALAR_TAG  # No list of ours holds these, but a command's arguments may.
            lines[*location, position] = item.start_mark.line + 1
            _index(item, (*location, position), lines, named_sections)
    elif isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise yaml.MarkedYAMLError(problem="a key must be plain text", problem_mark=key.start_mark)
            if len(location) != 1 or location[0] not in named_sections:
                key.value = key.value.lower()
            if key.value == "type" and isinstance(value, yaml.ScalarNode):
                value.value = value.value.lower()  # It picks the model, so no validator sees it first.
            here = (*location, key.value)
            if here in lines:
                problem = f"the key '{key.value}' is repeated; it is also on line {lines[here]}"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            lines[here] = key.start_mark.line + 1
            _index(value, here, lines, named_sections)
