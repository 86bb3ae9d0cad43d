"""The .json form, which ST calls reg_config."""

import bisect
import json
import json.scanner
import re
from collections.abc import Callable
from typing import Any

from rig_drivers.config.model import ConfigFile
from rig_drivers.config.parts import choose_part
from rig_drivers.config.records import MAX_DEPTH, Record, read_identifiers, read_labels, read_operation
from rig_drivers.config.text import quote
from rig_drivers.errors import InputError

FORMAT_VERSION = 2


def parse_regconfig(text: str) -> ConfigFile:
    try:
        root = _RecordDecoder(text).decode(text)
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg.removesuffix(' at').lower()}", line=error.lineno) from None
    if not isinstance(root, Record):
        raise InputError("is JSON, but not a reg_config file")
    _check_format(root.fields.get("json_format"))
    sensors = root.records("sensors")
    if len(sensors) != 1:
        raise root.error(f"'sensors' lists {len(sensors)} sensors; a config must be for exactly one")
    sensor = sensors[0]
    steps = [step for step in sensor.records("configuration") if set(step.fields) != {"comment"}]
    names = sensor.fields.get("name") or []
    return ConfigFile(
        tuple(read_operation(step, step.text("type")) for step in steps),
        choose_part(names if isinstance(names, list) else [names]),
        read_labels(sensor.records("outputs")),
        read_identifiers(sensor.records("mlc_identifiers")),
    )


def _check_format(declared: object) -> None:
    if not isinstance(declared, Record):
        return
    kind, version = declared.text("type", "reg_config"), declared.text("version", str(FORMAT_VERSION))
    if kind.lower() != "reg_config":
        raise declared.error(f"is a {quote(kind)} file; the config is the 'reg_config' file that the same tool writes")
    if version.partition(".")[0] not in map(str, range(1, FORMAT_VERSION + 1)):
        raise declared.error(f"is reg_config version {quote(version)}; this rig reads up to {FORMAT_VERSION}.x")


class _RecordDecoder(json.JSONDecoder):
    """Makes a Record, with its line, of every object. Only the pure Python scanner tells where one starts."""

    parse_object: Callable[..., tuple[Any, int]]
    parse_array: Callable[..., tuple[Any, int]]

    def __init__(self, text: str) -> None:
        super().__init__(object_pairs_hook=self._record, parse_int=str, parse_float=str, strict=False)
        self._line_ends = [found.start() for found in re.finditer("\n", text)]
        self._open_lines: list[int] = []
        self.parse_object = self._tracked(self.parse_object)
        self.parse_array = self._tracked(self.parse_array)
        self.scan_once = json.scanner.py_make_scanner(self)  # type: ignore[attr-defined]

    def _record(self, pairs: list[tuple[str, Any]]) -> Record:
        return Record.of(pairs, self._open_lines[-1])

    def _tracked(self, parse: Callable[..., tuple[Any, int]]) -> Callable[..., tuple[Any, int]]:
        def parse_and_track(place: tuple[str, int], *arguments: Any) -> tuple[Any, int]:
            self._open_lines.append(bisect.bisect_left(self._line_ends, place[1]) + 1)
            if len(self._open_lines) > MAX_DEPTH:
                raise InputError(f"is nested deeper than the limit of {MAX_DEPTH} levels", line=self._open_lines[-1])
            parsed = parse(place, *arguments)
            self._open_lines.pop()
            return parsed

        return parse_and_track
