"""From a build spec to a config."""

from dataclasses import replace
from pathlib import Path

from rig.configs.design import Design
from rig.configs.names import default_feature_name
from rig.configs.parse import parse_config
from rig.configs.sequence import load_sequence
from rig.configs.spec.read import read_design
from rig.configs.write import config_text, is_own_header
from rig.mlc.config import Config
from rig.mlc.encode import encode
from rig.mlc.program import MAX_FEATURES, RECURSIVE_EXTREMES, RECURSIVE_MOMENTS, Feature, Tree
from rig.yamlfile import Document, read_yaml
from rig_drivers.config.model import ConfigFile
from rig_drivers.config.reader import MAX_BYTES
from rig_drivers.errors import InputError
from rig_drivers.textfile import read_bytes

_EMULATE_INSTEAD = "'rig emulate' can run this spec as it is"


def build_config(spec: Path, output: Path) -> Config:
    """The config that `output` is to hold, in the form that its suffix names. Its text is in `source`."""
    if output.suffix.lower() not in (".ucf", ".json", ".h"):
        raise InputError("should end in .ucf, .json or .h, to choose the form to write", output)
    if output.suffix.lower() == ".h" and output.is_file() and not is_own_header(read_bytes(output, MAX_BYTES)):
        raise InputError(
            "was not written by `rig build` and may hold other code; name another file, or delete it", output
        )
    document = read_yaml(spec)
    return build_design(document, read_design(document), output)


def build_design(document: Document, design: Design, output: Path) -> Config:
    for index, feature in enumerate(design.program.features):
        if feature.kind in RECURSIVE_EXTREMES:
            cause = f"{feature.kind} cannot be written to a config, as its opcode is not known; {_EMULATE_INSTEAD}"
            raise document.error(cause, "features", index, "kind")
    design = _with_whole_records(design)
    if (count := len(design.program.features)) > MAX_FEATURES:
        cause = f"recursive features come in threes, which makes {count} features; the limit is {MAX_FEATURES}"
        raise document.error(cause, "features")

    memory, layout = encode(design.program, design.chip)
    operations = load_sequence(design.chip, design.registers, memory)
    file = ConfigFile(operations, design.chip.name.upper(), design.labels, design.identifiers(layout))
    config = parse_config(config_text(file, design.chip, layout, output).encode(), str(output), design.chip.name)
    for tree, labels in design.labels.items():
        if config.file.labels.get(tree) != labels:
            cause = f"a {output.suffix} file cannot hold these labels; leave out quotes"
            raise document.error(cause, "trees", tree, "classes")
    return replace(config, notes=design.notes)


def _with_whole_records(design: Design) -> Design:
    """The design with whole recursive records: the chip computes recursive mean, variance and RMS together."""
    features: list[Feature] = []
    names: dict[int, str] = {}
    for feature, name in zip(design.program.features, design.feature_names, strict=True):
        if not any(known == feature and index not in names for index, known in enumerate(features)):
            kinds = RECURSIVE_MOMENTS if feature.kind in RECURSIVE_MOMENTS else (feature.kind,)
            features += [replace(feature, kind=kind) for kind in kinds]
        names[next(index for index, known in enumerate(features) if known == feature and index not in names)] = name
    trees = tuple(_renumbered(tree, list(names)) for tree in design.program.trees)
    return replace(
        design,
        program=replace(design.program, features=tuple(features), trees=trees),
        feature_names=tuple(names.get(at) or default_feature_name(at, feature) for at, feature in enumerate(features)),
    )


def _renumbered(tree: Tree, new_indices: list[int]) -> Tree:
    return replace(tree, nodes=tuple(replace(node, feature=new_indices[node.feature]) for node in tree.nodes))
