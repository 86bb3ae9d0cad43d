"""What the .json and .h forms share: records with the same fields, in two notations."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rig_drivers.chips.common import MLC_SRC
from rig_drivers.config.model import Action, Operation
from rig_drivers.config.text import printable, quote
from rig_drivers.errors import InputError

MAX_DELAY_MS = 10_000
MAX_DEPTH = 32

_NUMBER = re.compile(r"(?:0x([0-9a-f]{1,8})|(0|[1-9][0-9]{0,8}))u?")
_ACTION_PREFIX = re.compile(r"^mems_(?:conf_op_type|ucf_op)_")


@dataclass(frozen=True)
class Record:
    """A JSON object or C struct, with its line for messages."""

    fields: dict[str, Any]
    line: int

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, Any]], line: int) -> "Record":
        record = cls({}, line)
        for key, value in pairs:
            if key.strip().lower() in record.fields:
                raise record.error(f"{quote(key)} is given twice")
            record.fields[key.strip().lower()] = value
        return record

    def error(self, cause: str) -> InputError:
        return InputError(cause, line=self.line)

    def text(self, key: str, default: str | None = None) -> str:
        value = self.fields.get(key, default)
        if value is None:
            raise self.error(f"'{key}' is missing")
        if isinstance(value, list | Record):
            raise self.error(f"'{key}' should be a single value")
        return printable(str(value))

    def number(self, key: str, limit: int) -> int:
        text = self.text(key)
        found = _NUMBER.fullmatch(text.lower())
        if not found:
            raise self.error(f"'{key}' is {quote(text)}, which is not a number such as 0x1F or 31")
        value = int(found[1], 16) if found[1] else int(found[2])
        if value > limit:
            raise self.error(f"'{key}' is {text}, above the limit of {limit}")
        return value

    def records(self, key: str) -> list["Record"]:
        """The list of records under this key. Empty if the key is absent."""
        items = self.fields.get(key)
        if items is None:
            return []
        if not isinstance(items, list) or not all(isinstance(item, Record) for item in items):
            raise self.error(f"'{key}' should be a list of {{...}} entries")
        return items


def read_operation(record: Record, action_name: str) -> Operation:
    try:
        action = Action(_ACTION_PREFIX.sub("", action_name.lower()))
    except ValueError:
        raise record.error(f"{quote(action_name)} is not an operation; they are {', '.join(Action)}") from None
    if action is Action.DELAY:
        return Operation(action, 0, record.number("data", MAX_DELAY_MS), record.line)
    value = 0 if action is Action.READ else record.number("data", 0xFF)
    return Operation(action, record.number("address", 0xFF), value, record.line)


def read_labels(outputs: Iterable[Record]) -> dict[int, dict[int, str]]:
    trees = [output for output in outputs if output.text("core", "").upper().endswith("MLC")]
    labels = {}
    for position, output in enumerate(trees):
        tree = output.number("reg_addr", 0xFF) - MLC_SRC if "reg_addr" in output.fields else position
        labels[tree] = {result.number("code", 0xFF): result.text("label") for result in output.records("results")}
    return labels


def read_identifiers(records: Iterable[Record]) -> dict[int, str]:
    return {record.number("id", 0xFFFF): record.text("label") for record in records}
