"""From a build spec to a Design."""

from dataclasses import replace

from rig.configs.design import Design
from rig.configs.identify import chip_named
from rig.configs.spec.model import FORMAT_VERSION, Spec, TreeSpec
from rig.configs.spec.sensors import read_inputs, read_registers
from rig.configs.spec.signals import SignalReader
from rig.configs.treetext import parse_tree
from rig.mlc.program import Tree
from rig.yamlfile import Document
from rig_drivers.chips.model import Chip
from rig_drivers.errors import InputError
from rig_drivers.textfile import MEBIBYTE, read_text

MAX_TREE_BYTES = MEBIBYTE


def read_design(document: Document) -> Design:
    """Check a build spec. The result can be emulated. It may still hold what no config can."""
    document.refuse_newer("a build spec", FORMAT_VERSION)
    spec = document.parse(Spec)
    chip = _chip(document, spec)
    program, names = SignalReader(document, spec, chip).read(read_inputs(document, spec, chip))
    registers = read_registers(document, spec, chip)
    notes: list[str] = []
    trees = tuple(_tree(document, index, tree, names, notes) for index, tree in enumerate(spec.trees))
    limits = chip.mlc_layout
    if len(trees) > limits.max_trees:
        raise document.error(f"there are {len(trees)} trees; {chip.name} runs at most {limits.max_trees}", "trees")
    if (nodes := sum(len(tree.nodes) for tree in trees)) > limits.max_nodes:
        raise document.error(f"the trees have {nodes} nodes in all; the limit is {limits.max_nodes}", "trees")
    labels = {index: dict(sorted(tree.classes.items())) for index, tree in enumerate(spec.trees)}
    return Design(chip, registers, replace(program, trees=trees), names, labels, tuple(dict.fromkeys(notes)))


def _chip(document: Document, spec: Spec) -> Chip:
    try:
        return chip_named(spec.chip)
    except InputError as error:
        raise document.error(error.cause, "chip") from None


def _tree(document: Document, index: int, wanted: TreeSpec, names: tuple[str, ...], notes: list[str]) -> Tree:
    if wanted.file is None:
        path, text = document.path, wanted.text or ""
        lines_above = document.line("trees", index, "text") or 0
    else:
        path, lines_above = document.path.parent / wanted.file.replace("\\", "/"), 0
        if not (wanted.file.isprintable() and len(wanted.file) < 256 and path.is_file()):
            raise document.error(f"there is no tree file {str(path)[:300]!r}", "trees", index, "file")
        text = read_text(path, MAX_TREE_BYTES)
    try:
        return replace(parse_tree(text, names, wanted.classes, notes), end_counters=tuple(wanted.end_counters))
    except InputError as error:
        raise InputError(error.cause, path, lines_above + (error.line or 0) or None) from None
