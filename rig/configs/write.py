"""A list of register writes as the text of a .ucf or .json file."""

import json
import re

from rig.configs.names import output_register
from rig.mlc.program import Layout
from rig_drivers.chips.common import MLC_SRC
from rig_drivers.chips.model import Chip
from rig_drivers.config.model import ConfigFile
from rig_drivers.config.text import printable

_FILTER_TAG, _FEATURE_TAG = "0x1B", "0x1C"


def ucf_text(file: ConfigFile, chip: Chip) -> str:
    comments = [f"Built by mlc-rig, {file.part}"]
    for tree, labels in file.labels.items():
        classes = "".join(f",{result}='{label}'" for result, label in labels.items())
        comments.append(f"<{output_register(chip, tree)}>DT{tree + 1}{classes}")
    comments += [f"{name} -> {address:04X}h" for address, name in file.identifiers.items()]
    writes = [f"Ac {step.address:02X} {step.value:02X}" for step in file.operations]
    return "\n".join([*(f"-- {printable(comment)}" for comment in comments), "", *writes, ""])


def json_text(file: ConfigFile, chip: Chip, layout: Layout) -> str:
    sensor = {
        "name": [file.part],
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
    """An operation a line, so that the file can be read and compared. JSON strings hold no raw line ends."""
    flat_object = r'\{\n(?: +"\w+": ".*",?\n)+ +\}'
    return re.sub(flat_object, lambda found: re.sub(r"\n +", " ", found[0]), text)
