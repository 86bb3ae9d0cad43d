"""A list of register writes as the text of a .ucf, .json or .h file."""

import json
import re
from pathlib import PurePath

from rig.configs.names import output_register
from rig.mlc.program import Layout
from rig_drivers.chips.common import MAX_TREES, MLC_SRC
from rig_drivers.chips.model import Chip
from rig_drivers.config.model import ConfigFile
from rig_drivers.config.text import printable

_FILTER_TAG, _FEATURE_TAG = "0x1B", "0x1C"
_BUILT_BY = "Built by mlc-rig"
_HEADER_TYPE = """#include <stdint.h>

#ifndef MEMS_UCF_SHARED_TYPES
#define MEMS_UCF_SHARED_TYPES
typedef struct {
  uint8_t address;
  uint8_t data;
} ucf_line_t;
#endif"""


def config_text(file: ConfigFile, chip: Chip, layout: Layout, path: PurePath) -> str:
    """The config as text, in the form that the suffix of `path` names."""
    match path.suffix.lower():
        case ".ucf":
            return ucf_text(file, chip)
        case ".h":
            return header_text(file, chip, path.stem)
    return json_text(file, chip, layout)


def ucf_text(file: ConfigFile, chip: Chip) -> str:
    writes = [f"Ac {step.address:02X} {step.value:02X}" for step in file.operations]
    return "\n".join([*(f"-- {comment}" for comment in _comments(file, chip)), "", *writes, ""])


def header_text(file: ConfigFile, chip: Chip, stem: str) -> str:
    """A C header with one array, as in ST's driver examples. Its name ends with the chip, for readers to find."""
    words = [word for word in re.findall(r"[a-z0-9]+", stem.lower()) if word != chip.name]
    name = "_".join(["mlc", *words, chip.name])
    guard = f"{name.upper()}_H"
    writes = "\n".join(
        f"  {{.address = 0x{step.address:02X}, .data = 0x{step.value:02X}}}," for step in file.operations
    )
    parts = [
        "\n".join(f"// {comment}" for comment in _comments(file, chip)),
        f"#ifndef {guard}\n#define {guard}",
        _HEADER_TYPE,
        f"/* Write each byte to its register, in this order. */\nstatic const ucf_line_t {name}[] = {{\n{writes}\n}};",
        "#endif\n",
    ]
    return "\n\n".join(parts)


def is_own_header(data: bytes) -> bool:
    """Whether `header_text` wrote it, or it is empty."""
    return not data or data.startswith(f"// {_BUILT_BY}".encode())


def _comments(file: ConfigFile, chip: Chip) -> list[str]:
    comments = [f"{_BUILT_BY}, {file.part}"]
    for tree, labels in file.labels.items():
        classes = "".join(f",{result}='{label}'" for result, label in labels.items())
        comments.append(f"<{output_register(chip, tree)}>DT{tree + 1}{classes}")
    comments += [f"{name} -> {address:04X}h" for address, name in file.identifiers.items()]
    return [printable(comment) for comment in comments]


def json_text(file: ConfigFile, chip: Chip, layout: Layout) -> str:
    sensor = {
        "name": [file.part] if file.part else [],
        "configuration": [
            {"type": step.action, "address": f"0x{step.address:02X}", "data": f"0x{step.value:02X}"}
            for step in file.operations
        ],
        "outputs": [
            {
                "name": f"DT{tree + 1}",
                "core": "MLC",
                "type": "uint8_t",
                "len": "1",
                "reg_addr": f"0x{MLC_SRC + tree:02X}",
                "reg_name": output_register(chip, tree),
                "results": [{"code": f"0x{result:02X}", "label": label} for result, label in labels.items()],
            }
            for tree, labels in file.labels.items()
            if 0 <= tree < MAX_TREES
        ],
        "mlc_identifiers": [
            {"fifo_tag": _FILTER_TAG if at < layout.features else _FEATURE_TAG, "id": f"0x{at:04X}", "label": name}
            for at, name in file.identifiers.items()
        ],
    }
    document = {
        "json_format": {"type": "reg_config", "version": "2.0"},
        "application": {"name": "mlc-rig", "version": "1"},
        "sensors": [sensor],
    }
    return _join_flat_objects(json.dumps(document, indent=2)) + "\n"


def _join_flat_objects(text: str) -> str:
    """The JSON with one operation on each line, for reading and diffs. JSON strings hold no raw line ends."""
    flat_object = r'\{\n(?: +"\w+": ".*",?\n)+ +\}'
    return re.sub(flat_object, lambda found: re.sub(r"\n +", " ", found[0]), text)
