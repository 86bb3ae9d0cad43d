"""An emulation as an ARFF file, from which Weka or MEMS Studio can train a tree."""

import re
from collections.abc import Iterator

from rig.analysis.emulate import Emulation
from rig.configs.names import feature_names
from rig.report.emulation.formats import blocks, feature_cells

_MISSING = "?"
_ESCAPES = str.maketrans({"\\": "\\\\", "'": "\\'", "\n": "\\n", "\r": "\\r", "\t": "\\t"})


def as_arff(emulation: Emulation, label: str | None = None) -> Iterator[str]:
    """The ARFF text.

    The class is `label`, or else the log's label at the window's last row, or else the first tree's result.
    """
    classes = _classes(emulation, label)
    # Every file for one config declares the same classes in the same order, as Weka needs of training and test sets.
    known = [_class_name(emulation, str(result)) for result in emulation.config.program.trees[0].results]
    declared = {name: _quoted(name) for name in dict.fromkeys([*known, *classes, label]) if name}
    yield "@relation 'MLC'\n\n"
    yield from (f"@attribute {_quoted(name)} numeric\n" for name in feature_names(emulation.config))
    yield f"@attribute class {{{', '.join(declared.values())}}}\n\n@data\n"
    for block in blocks(emulation):
        rows = zip(feature_cells(emulation.features[block]), classes[block], strict=True)
        yield "".join(f"{', '.join(values)}, {declared.get(name, _MISSING)}\n" for values, name in rows)


def arff_notes(emulation: Emulation, label: str | None) -> tuple[str, ...]:
    if label or 0 in emulation.recording.truth:
        return ()
    return ("The log has no labels, so the class is the first tree's own result. To train on it, give --label.",)


def _classes(emulation: Emulation, label: str | None) -> list[str]:
    if label:
        return [label] * len(emulation.ends)
    truth = emulation.recording.truth.get(0)
    cells = (emulation.results[:, 0].astype(str) if truth is None else truth[emulation.ends - 1]).tolist()
    names = {cell: _class_name(emulation, cell) for cell in set(cells)}
    return [names[cell] for cell in cells]


def _class_name(emulation: Emulation, cell: str) -> str:
    names = emulation.config.file.labels.get(0, {})
    return names.get(int(cell), cell) if cell.isdecimal() else cell


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"[\w.+-]+", name) else f"'{name.translate(_ESCAPES)}'"
