"""Finds whether a failed `assert` was about a result. It uses the values, since pytest explains only some asserts."""

import ast
import inspect
import linecache
import traceback
from collections.abc import Collection, Iterator
from types import CodeType, FrameType

from rig.checks.result import Result

CallSite = tuple[CodeType, int]


def call_sites() -> set[CallSite]:
    """The line that each function on the stack is running."""
    return {(frame.f_code, line) for frame, line in traceback.walk_stack(inspect.currentframe())}


def is_about_a_result(error: AssertionError, check_sites: Collection[CallSite]) -> bool:
    """True if the failed statement made a check, or names a `Result` or a collection that holds one."""
    *_, (frame, line) = traceback.walk_tb(error.__traceback__)
    statement = _statement_at(frame, line)
    if statement is None:
        return (frame.f_code, line) in check_sites
    lines = range(statement.lineno, (statement.end_lineno or line) + 1)
    if any((frame.f_code, number) in check_sites for number in lines):
        return True
    values = (_value_of(node, frame) for node in ast.walk(statement))
    return any(isinstance(item, Result) for value in values for item in _with_members(value))


def _statement_at(frame: FrameType, line: int) -> ast.Assert | ast.Raise | None:
    try:
        module = ast.parse("".join(linecache.getlines(frame.f_code.co_filename, frame.f_globals)))
    except SyntaxError:  # The file has changed since it was imported.
        return None
    statements = (node for node in ast.walk(module) if isinstance(node, ast.Assert | ast.Raise))
    return next((node for node in statements if node.lineno <= line <= (node.end_lineno or line)), None)


def _value_of(node: ast.AST, frame: FrameType) -> object:
    """The value of a name or an attribute. None of the user's code is run."""
    if isinstance(node, ast.Name):
        return frame.f_locals.get(node.id, frame.f_globals.get(node.id))
    if isinstance(node, ast.Attribute):
        return inspect.getattr_static(_value_of(node.value, frame), node.attr, None)
    return None


def _with_members(value: object) -> Iterator[object]:
    yield value
    if isinstance(value, list | tuple | dict):
        yield from value.values() if isinstance(value, dict) else value
