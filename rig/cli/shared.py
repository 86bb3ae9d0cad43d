"""Wrappers that add to a command: the check of its output paths, `--verbose`, and groups of options."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from rig.hardware_log import log_to_terminal
from rig.results.names import CAPTURE_NAME, REPORT_NAME
from rig.results.output_guard import FileKind, check_output

_Command = Callable[..., None]
VerboseOption = Annotated[bool, typer.Option("--verbose", "-v", help="Show each hardware step on standard error.")]


def with_shared_behaviour(command: _Command) -> _Command:
    """Wrap a command. A path with a `FileKind` in its annotation is an output. Every other path is an input."""
    parameters = inspect.signature(command).parameters
    kinds = {
        name: mark
        for name, parameter in parameters.items()
        for mark in getattr(parameter.annotation, "__metadata__", ())
        if isinstance(mark, FileKind)
    }

    def run(verbose: bool, **arguments: Any) -> None:
        _check_outputs(arguments, kinds)
        with log_to_terminal(verbose=verbose):
            command(**arguments)

    verbose = inspect.Parameter("verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=VerboseOption)
    return _with_parameters(run, command, [*parameters.values(), verbose])


def option_group(name: str, build: Callable[..., object]) -> Callable[[_Command], _Command]:
    """A decorator that adds the parameters of `build` as options. The command's argument `name` gets its result."""
    options = inspect.signature(build).parameters

    def decorate(command: _Command) -> _Command:
        def run(**arguments: Any) -> None:
            group = build(**{option: arguments.pop(option) for option in options})
            command(**arguments, **{name: group})

        own = [each for each in inspect.signature(command).parameters.values() if each.name != name]
        added = [each.replace(kind=each.KEYWORD_ONLY) for each in options.values()]
        return _with_parameters(run, command, [*own, *added])

    return decorate


def _with_parameters(wrapper: _Command, command: _Command, parameters: list[inspect.Parameter]) -> _Command:
    """Make Typer see `wrapper` as `command` with these parameters."""
    functools.update_wrapper(wrapper, command)
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _check_outputs(arguments: Mapping[str, Any], kinds: Mapping[str, FileKind]) -> None:
    others = [value if isinstance(value, list) else [value] for name, value in arguments.items() if name not in kinds]
    taken = [value for values in others for value in values if isinstance(value, Path)]
    for name, kind in kinds.items():
        if (path := arguments[name]) is None:
            continue
        check_output(path, kind, taken)
        if kind is FileKind.FOLDER:
            check_output(path / REPORT_NAME, FileKind.TEXT, taken)
            taken += [path / REPORT_NAME, path / CAPTURE_NAME]  # A capture is checked when it is recorded.
        taken.append(path)
