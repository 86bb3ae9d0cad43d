"""The .h form: a C or C++ array of operations, as ST's tools or a firmware's author write it."""

import re

from rig_drivers.config.initializers import Array, read_arrays, read_comments
from rig_drivers.config.model import ConfigFile, Operation
from rig_drivers.config.parts import choose_part
from rig_drivers.config.records import Record, read_identifiers, read_labels, read_operation
from rig_drivers.config.text import find_part, quote
from rig_drivers.config.ucf import with_comments
from rig_drivers.errors import InputError

_FIELDS = {
    **dict.fromkeys(("type", "op"), "type"),
    **dict.fromkeys(("address", "addr", "reg", "reg_addr"), "address"),
    **dict.fromkeys(("data", "value", "val"), "data"),
}
_POSITIONS = {2: ("address", "data"), 3: ("type", "address", "data")}
_NUMBERED = re.compile(r"(.+)_conf_(\d+)", re.IGNORECASE)
_MOST_NAMES_SHOWN = 20


def parse_header(text: str, name: str | None = None) -> ConfigFile:
    """Parse a C header. `name` chooses the array, where there are several."""
    arrays = read_arrays(text)
    configs = [array for array in arrays if _is_declared_config(array)] or [each for each in arrays if _is_table(each)]
    chosen = _choose(configs, arrays, name)
    if len(configs) > 1:
        arrays = _belonging_to(chosen, arrays)
    names = [item for array in arrays if "_names_" in array.name.lower() for item in array.items]
    file = ConfigFile(
        tuple(_operation(item, chosen) for item in chosen.items),
        choose_part(names) or find_part(chosen.name),
        read_labels(_with_results(output, arrays) for output in _records(arrays, "mems_conf_output")),
        read_identifiers(_records(arrays, "mems_conf_mlc_identifier")),
    )
    return file if file.labels or file.identifiers or len(configs) > 1 else with_comments(file, read_comments(text))


def _choose(configs: list[Array], arrays: list[Array], name: str | None) -> Array:
    choices = ", ".join(quote(array.name) for array in configs[:_MOST_NAMES_SHOWN])
    if name is not None:
        named = [array for array in arrays if array.name == name]
        if len(named) > 1:
            raise InputError(f"defines the array {quote(name)} twice", line=named[1].line)
        if not named:
            raise InputError(f"has no array {quote(name)}" + f"; its configurations are {choices}" * bool(configs))
        return named[0]
    if not configs:
        raise InputError("holds no array of register writes, such as {0x10, 0x00} or {.address = 0x10, .data = 0x00}")
    if len(configs) > 1:
        raise InputError(f"holds a second configuration; choose one of {choices} with --array", line=configs[1].line)
    return configs[0]


def _is_declared_config(array: Array) -> bool:
    addressed = any(isinstance(item, Record) and "address" in item.fields for item in array.items)
    return addressed or array.kind in ("ucf_line_t", "ucf_line_ext_t", "mems_conf_op")


def _is_table(array: Array) -> bool:
    """Whether its entries have the shape of operations, whatever their type is called."""
    return bool(array.items) and all(map(_is_like_operation, array.items))


def _is_like_operation(item: object) -> bool:
    if isinstance(item, Record):
        return item.fields.keys() <= _FIELDS.keys() and len(item.fields) > 1
    return isinstance(item, list) and len(item) in _POSITIONS and str(item[-1])[:1].isdigit()


def _belonging_to(config: Array, arrays: list[Array]) -> list[Array]:
    """The arrays that describe this config array.

    MEMS Studio names the arrays that describe PREFIX_conf_N as PREFIX_..._N, and its results PREFIX_results_N_M.
    """
    if not (found := _NUMBERED.fullmatch(config.name)):
        return []
    own = re.compile(rf"{re.escape(found[1])}_(?:names|outputs|mlc_identifiers|results)_{found[2]}(?:_\d+)?")
    return [array for array in arrays if own.fullmatch(array.name)]


def _operation(item: object, array: Array) -> Operation:
    if isinstance(item, list) and len(item) in _POSITIONS:
        item = Record(dict(zip(_POSITIONS[len(item)], item, strict=True)), array.line)
    if not isinstance(item, Record):
        raise InputError(f"{quote(array.name)} holds an entry that is not {{address, data}}", line=array.line)
    if unknown := item.fields.keys() - _FIELDS.keys():
        raise item.error(f"an operation has no field '.{min(unknown)}'")
    item = Record.of(((_FIELDS[key], value) for key, value in item.fields.items()), item.line)
    return read_operation(item, item.text("type", "write"))


def _records(arrays: list[Array], kind: str) -> list[Record]:
    return [item for array in arrays if array.kind == kind for item in array.items if isinstance(item, Record)]


def _with_results(output: Record, arrays: list[Array]) -> Record:
    """The output's record, with its list of results filled in.

    An output names its array of results, where the .json form holds the list itself.
    """
    name = output.text("results", "")
    results = next((array.items for array in arrays if array.name == name), [])
    return Record({**output.fields, "results": results}, output.line)
