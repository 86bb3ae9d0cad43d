"""Decision trees as text, in the forms that Weka's J48, RapidMiner, MATLAB, scikit-learn and ST's tools print."""

import re
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from rig.configs.names import NAME_PATTERN
from rig.configs.tree_dialects import Lines, as_weka_lines
from rig.mlc.format import HALF_MAX, nearest_half, shortest_decimal
from rig.mlc.nested_tree import Split, flatten
from rig.mlc.program import CLASSES, MAX_NODES, Leaf, Tree
from rig.text import did_you_mean
from rig_drivers.config.text import quote
from rig_drivers.errors import InputError

MAX_LINE = 4096

_NUMBER = r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_START = re.compile(rf"([| ]*)({NAME_PATTERN}) ?(<=|≤|>=|≥|<|>) ?({_NUMBER})")
_LEAF = re.compile(r" ?: ?(.+?)(?: ?\([0-9.,/ ]+\)| ?\{[^{}]*\})?")


@dataclass(frozen=True)
class _Condition:
    line: int
    depth: int
    name: str
    greater: bool
    threshold: float
    leaf: str | None
    strict: bool
    """Whether it is one side of '<' and '>='."""


@dataclass(frozen=True)
class _NamedSplit:
    condition: _Condition
    less_or_equal: "_NamedSplit | Leaf"
    greater: "_NamedSplit | Leaf"


def parse_tree(
    text: str, feature_names: Sequence[str], labels: Mapping[int, str], notes: list[str] | None = None
) -> Tree:
    """Parse a tree. Titles above the tree and statistics below it are ignored. Errors have a line but no path.

    What had to be assumed is added to `notes`.
    """
    notes = [] if notes is None else notes
    conditions = deque(_conditions(as_weka_lines(_lines(text), feature_names, notes)))
    if any(condition.strict for condition in conditions):
        notes.append("The MLC has no '<' test. It runs as '<=', so a value equal to the threshold takes that side.")
    if not conditions:
        raise InputError("holds no tree: no line is a condition such as 'F1_MEAN_ACC_X <= 0.5: still'")
    root = _split(conditions, 0, labels)
    if conditions:
        raise InputError("the tree is complete before this line; check the '|' marks", line=conditions[0].line)
    return Tree(flatten(_with_feature_indexes(root, feature_names)))


def format_tree(tree: Tree, feature_names: Sequence[str], label: Callable[[int], str]) -> list[str]:
    def lines(index: int, depth: int) -> Iterator[str]:
        node = tree.nodes[index]
        for sign, side in (("<=", node.less_or_equal), (">", node.greater)):
            condition = f"{'|   ' * depth}{feature_names[node.feature]} {sign} {shortest_decimal(node.threshold):g}"
            if isinstance(side, Leaf):
                yield f"{condition}: {label(side.result)}"
            else:
                yield condition
                yield from lines(side, depth + 1)

    return list(lines(0, 0))


def _lines(text: str) -> Lines:
    lines = []
    for number, raw in enumerate(text.split("\n"), start=1):
        line = " ".join(raw.split()).rstrip(",; ")
        if len(line) <= MAX_LINE:
            lines.append((number, line))
        elif line.startswith("|") or _START.match(line[:MAX_LINE]):
            raise InputError(f"the line is longer than the limit of {MAX_LINE} characters", line=number)
    return lines


def _conditions(lines: Lines) -> Iterator[_Condition]:
    count = 0
    for number, line in lines:
        if start := _START.match(line):
            if (count := count + 1) > 2 * MAX_NODES:
                raise InputError(f"the tree has more than the limit of {MAX_NODES} nodes", line=number)
            yield _condition(start, line, number)
        elif line.startswith("|"):
            raise InputError(f"{quote(line)} is not a condition such as 'NAME <= 0.5' or 'NAME > 0.5'", line=number)


def _condition(start: re.Match[str], line: str, number: int) -> _Condition:
    bars, name, sign, digits = start.groups()
    leaf = _LEAF.fullmatch(line, start.end())
    if not leaf and start.end() < len(line):
        raise InputError(f"after the threshold comes {quote(line[start.end() :])}, not ': class'", line=number)
    threshold = float(digits.replace(",", "."))
    if abs(threshold) > HALF_MAX:
        raise InputError(f"the threshold {quote(digits)} is beyond the MLC's range of ±{HALF_MAX:g}", line=number)
    greater, strict = sign in (">", ">=", "≥"), sign in ("<", ">=", "≥")
    return _Condition(number, bars.count("|"), name, greater, threshold, leaf[1] if leaf else None, strict)


def _split(conditions: deque[_Condition], depth: int, labels: Mapping[int, str]) -> _NamedSplit:
    """Parse one node.

    A node is two lines of one depth, in either order, each with a class or with a subtree below it.
    """
    first = conditions.popleft()
    if first.depth != depth:
        raise InputError(f"the line has {first.depth} '|' marks, where {depth} should be", line=first.line)
    if depth == MAX_NODES:
        raise InputError(f"the tree has more than the limit of {MAX_NODES} nodes", line=first.line)
    first_side = _side(first, conditions, labels)
    lower, upper = ("<", ">=") if first.strict else ("<=", ">")
    wanted = f"'{first.name} {lower if first.greater else upper} {first.threshold:g}'"
    if not conditions:
        raise InputError(f"the other side of this condition, {wanted}, is missing", line=first.line)
    second = conditions.popleft()
    mirror = (depth, first.name.casefold(), not first.greater, first.threshold, first.strict)
    if (second.depth, second.name.casefold(), second.greater, second.threshold, second.strict) != mirror:
        raise InputError(f"this should be {wanted} with {depth} '|' marks, to match the line above", line=second.line)
    second_side = _side(second, conditions, labels)
    return _NamedSplit(first, second_side, first_side) if first.greater else _NamedSplit(first, first_side, second_side)


def _side(condition: _Condition, conditions: deque[_Condition], labels: Mapping[int, str]) -> _NamedSplit | Leaf:
    if condition.leaf is not None:
        return Leaf(_result(condition.leaf, labels, condition.line))
    if not conditions or conditions[0].depth <= condition.depth:
        raise InputError("the condition has neither ': class' nor a subtree below it", line=condition.line)
    return _split(conditions, condition.depth + 1, labels)


def _result(leaf: str, labels: Mapping[int, str], line: int) -> int:
    exact = [result for result, label in labels.items() if label == leaf]
    matches = exact or [result for result, label in labels.items() if label.casefold() == leaf.casefold()]
    if len(matches) > 1:
        raise InputError(f"the class {quote(leaf)} could be result {matches[0]} or {matches[1]}", line=line)
    if matches:
        return matches[0]
    if re.fullmatch(r"[0-9]{1,20}", leaf) and int(leaf) < CLASSES:
        return int(leaf)
    advice = did_you_mean(leaf, labels.values()) or f"give it a result from 0 to {CLASSES - 1} under 'classes'"
    raise InputError(f"unknown class {quote(leaf)}; {advice}", line=line)


def _with_feature_indexes(split: _NamedSplit, names: Sequence[str]) -> Split:
    feature = _feature(split.condition, names)
    less_or_equal, greater = (
        side if isinstance(side, Leaf) else _with_feature_indexes(side, names)
        for side in (split.less_or_equal, split.greater)
    )
    return Split(feature, nearest_half(split.condition.threshold), less_or_equal, greater)


def _feature(condition: _Condition, names: Sequence[str]) -> int:
    folded = [name.casefold() for name in names]
    if condition.name.casefold() not in folded:
        advice = did_you_mean(condition.name, names) or f"the features are {', '.join(names)}"
        raise InputError(f"unknown feature {quote(condition.name)}; {advice}", line=condition.line)
    return folded.index(condition.name.casefold())
