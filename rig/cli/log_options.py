"""The flags of every command that reads a log."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from rig.cli.shared import with_parameters


def _flag(name: str, meaning: str, metavar: str | None = None) -> Any:
    return typer.Option(name, metavar=metavar, help=meaning, rich_help_panel="Options for reading logs")


def _log_options(
    units: Annotated[str, _flag("--units", "Units for columns that have none, such as g,rad/s.", "LIST")] = "",
    columns: Annotated[str, _flag("--columns", "Names for all the log's columns, instead of its header.", "LIST")] = "",
    log_rate: Annotated[
        float | None,
        _flag("--log-rate", "The log's sample rate, if not the config's. A faster log is decimated.", "HZ"),
    ] = None,
    ignore_timestamps: Annotated[
        bool, _flag("--ignore-timestamps", "Ignore the time column, and treat the rows as evenly spaced.")
    ] = False,
    empty_cells: Annotated[
        str | None,
        _flag("--empty-cells", "For an empty sensor cell, repeat the value above or skip the row.", "repeat|skip"),
    ] = None,
    decimal_mark: Annotated[
        str | None, _flag("--decimal-mark", "The log's decimal mark. The other one separates thousands.", ".|,")
    ] = None,
    encoding: Annotated[
        str | None, _flag("--encoding", "The log's encoding, such as gbk, if not UTF-8.", "NAME")
    ] = None,
    skip_torn_rows: Annotated[bool, _flag("--skip-torn-rows", "Skip rows that cannot be read, with a note.")] = False,
    split_recordings: Annotated[
        bool, _flag("--split-recordings", "Start a new recording wherever the log repeats its header.")
    ] = False,
) -> object:
    from rig.recording.logs import LogOptions

    return LogOptions(
        _listed(units),
        _listed(columns),
        log_rate,
        ignore_timestamps,
        empty_cells,
        decimal_mark,
        encoding,
        skip_torn_rows,
        split_recordings,
    )


def with_log_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the log flags. It receives them as one keyword argument, `log_options: "LogOptions"`."""
    flags = inspect.signature(_log_options).parameters
    own = [parameter for name, parameter in inspect.signature(command).parameters.items() if name != "log_options"]
    parameters = [*own, *(flag.replace(kind=flag.KEYWORD_ONLY) for flag in flags.values())]

    def with_flags(**arguments: Any) -> None:
        log_options = _log_options(**{name: arguments.pop(name) for name in flags})
        command(**arguments, log_options=log_options)

    return with_parameters(with_flags, command, parameters)


def _listed(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.split(",")) if text else ()
