"""Trees that scikit-learn and MATLAB print, rewritten as the lines that Weka prints."""

import re
from collections.abc import Iterator, Sequence

from rig.mlc.program import MAX_NODES
from rig_drivers.config.text import quote
from rig_drivers.errors import InputError

Lines = list[tuple[int, str]]
"""Each line's number and text."""

_SCIKIT_LINE = re.compile(r"([| ]*)\|-+ (.*)")
_SCIKIT_LEAF = re.compile(r"(?:weights: \[[^\]]*\] )?class: (.+)")
_SCIKIT_FEATURE = re.compile(r"(?:feature_|x\[?)(\d{1,3})\]?(?= ?[<>])", re.IGNORECASE)
_WHOLE_FLOAT = re.compile(r"[0-9]+\.0")
_TWO_DECIMALS = re.compile(r"\.\d\d(?::|$)")
_MATLAB_NODE = re.compile(r"(\d{1,9}) if (.+?) then node (\d{1,9}) elseif (.+?) then node (\d{1,9})(?: else .*)?")
_MATLAB_LEAF = re.compile(r"(\d{1,9}) class = (.+)")
_MATLAB_FEATURE = re.compile(r"x(\d{1,3})(?= ?[<>])")


def as_weka_lines(lines: Lines, names: Sequence[str], notes: list[str]) -> Lines:
    """The tree's lines in Weka's form.

    Lines in any other form stay as they are. What had to be assumed is added to `notes`.
    """
    if any(_MATLAB_NODE.fullmatch(line) for _, line in lines):
        return _from_matlab(lines, names)
    if any(_SCIKIT_LINE.fullmatch(line) for _, line in lines):
        rewritten = _from_scikit_learn(lines, names)
        if all(_TWO_DECIMALS.search(line) for _, line in rewritten):
            notes.append("scikit-learn printed the thresholds with two decimals; export_text(decimals=6) keeps more.")
        return rewritten
    return lines


def _from_scikit_learn(lines: Lines, names: Sequence[str]) -> Lines:
    """Convert `export_text`, which puts each class on its own line, one level below its condition."""
    rewritten: Lines = []
    open_depth = None
    for number, line in lines:
        if not (found := _SCIKIT_LINE.fullmatch(line)):
            if line.startswith("|"):
                raise InputError(f"{quote(line)} is not a line of scikit-learn's export_text", line=number)
            continue
        depth, text = found[1].count("|"), found[2]
        if text.startswith("truncated branch"):
            raise InputError("the tree is cut short here; give export_text a larger max_depth", line=number)
        if leaf := _SCIKIT_LEAF.fullmatch(text):
            if depth != open_depth:
                raise InputError("the class has no condition one level above it", line=number)
            at, condition = rewritten.pop()
            label = leaf[1].removesuffix(".0") if _WHOLE_FLOAT.fullmatch(leaf[1]) else leaf[1]
            rewritten.append((at, f"{condition}: {label}"))
            open_depth = None
        else:
            rewritten.append((number, "| " * depth + _with_name(text, _SCIKIT_FEATURE, 0, names)))
            open_depth = depth + 1
    return rewritten


def _from_matlab(lines: Lines, names: Sequence[str]) -> Lines:
    """Convert `view(tree)`, which numbers each node and leaf. Each must be reached once from node 1."""
    rows: dict[int, tuple[int, re.Match[str]]] = {}
    for number, line in lines:
        if found := _MATLAB_NODE.fullmatch(line) or _MATLAB_LEAF.fullmatch(line):
            if rows.setdefault(int(found[1]), (number, found))[0] != number:
                raise InputError(f"node {found[1]} is given twice", line=number)
            if len(rows) > 2 * MAX_NODES + 1:
                raise InputError(f"the tree has more than the limit of {MAX_NODES} nodes", line=number)

    def take(node: int, line: int) -> tuple[int, re.Match[str]]:
        if node not in rows:
            raise InputError(f"node {node} is missing, or is reached twice", line=line)
        return rows.pop(node)

    def branches(number: int, node: re.Match[str], depth: int) -> Iterator[tuple[int, str]]:
        for condition, target in (node.group(2, 3), node.group(4, 5)):
            text = "| " * depth + _with_name(condition, _MATLAB_FEATURE, 1, names)
            below_at, below = take(int(target), number)
            yield number, f"{text}: {below[2]}" if below.re is _MATLAB_LEAF else text
            if below.re is _MATLAB_NODE:
                yield from branches(below_at, below, depth + 1)

    at, root = take(1, min(number for number, _ in rows.values()))
    rewritten = list(branches(at, root, 0)) if root.re is _MATLAB_NODE else []
    if rows:
        raise InputError(f"no branch leads to node {min(rows)}", line=rows[min(rows)][0])
    return rewritten


def _with_name(condition: str, numbered: re.Pattern[str], first: int, names: Sequence[str]) -> str:
    """The condition with its feature's name.

    A tree that was trained without names numbers its features, in the order of the spec.
    """
    found = numbered.match(condition)
    if not found or found[0].casefold() in map(str.casefold, names) or not 0 <= int(found[1]) - first < len(names):
        return condition
    return names[int(found[1]) - first] + condition[found.end() :]
