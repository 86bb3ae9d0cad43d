"""The .h form: C arrays, as Unico (ucf_line_t) or MEMS Studio (mems_conf_op) writes them."""

from rig_drivers.config.initializers import Array, read_arrays
from rig_drivers.config.model import ConfigFile, Operation
from rig_drivers.config.parts import choose_part
from rig_drivers.config.records import Record, read_identifiers, read_labels, read_operation
from rig_drivers.config.text import find_part
from rig_drivers.errors import InputError


def parse_header(text: str) -> ConfigFile:
    arrays = read_arrays(text)
    configs = [array for array in arrays if _holds_operations(array)]
    if not configs:
        raise InputError("holds no array of {.address = ..., .data = ...} entries")
    if len(configs) > 1:
        cause = f"holds a second configuration, {configs[1].name}; keep one in each file"
        raise InputError(cause, line=configs[1].line)
    names = [item for array in arrays if "_names_" in array.name.lower() for item in array.items]
    return ConfigFile(
        tuple(_operation(item, configs[0]) for item in configs[0].items),
        choose_part(names) or find_part(configs[0].name),
        read_labels(_with_results(output, arrays) for output in _records(arrays, "mems_conf_output")),
        read_identifiers(_records(arrays, "mems_conf_mlc_identifier")),
    )


def _holds_operations(array: Array) -> bool:
    addressed = any(isinstance(item, Record) and "address" in item.fields for item in array.items)
    return addressed or array.kind == "ucf_line_t"


def _operation(item: object, array: Array) -> Operation:
    if isinstance(item, list) and len(item) == 2:
        item = Record(dict(zip(("address", "data"), item, strict=True)), array.line)
    if not isinstance(item, Record):
        raise InputError(f"{array.name} holds an entry that is not {{.address = ..., .data = ...}}", line=array.line)
    if unknown := set(item.fields) - {"type", "op", "address", "data"}:
        raise item.error(f"an operation has no field '.{min(unknown)}'")
    return read_operation(item, item.text("type", item.text("op", "write")))


def _records(arrays: list[Array], kind: str) -> list[Record]:
    return [item for array in arrays if array.kind == kind for item in array.items if isinstance(item, Record)]


def _with_results(output: Record, arrays: list[Array]) -> Record:
    """An output names its array of results, where the .json form holds the list itself."""
    name = output.text("results", "")
    results = next((array.items for array in arrays if array.name == name), [])
    return Record({**output.fields, "results": results}, output.line)
