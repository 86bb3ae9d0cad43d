"""The flags of every command that reads a log."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from rig.cli.shared import with_parameters


def _log_options(
    units: Annotated[
        str, typer.Option("--units", metavar="LIST", help="Units of log columns that name none, such as g,rad/s.")
    ] = "",
    columns: Annotated[
        str,
        typer.Option("--columns", metavar="LIST", help="Names for all the log's columns, in place of its header."),
    ] = "",
    log_rate: Annotated[
        float | None,
        typer.Option(
            "--log-rate", metavar="HZ", help="The log's rate, if not the config's. A faster log is decimated."
        ),
    ] = None,
    ignore_timestamps: Annotated[
        bool, typer.Option("--ignore-timestamps", help="Take the log's rows as evenly spaced, whatever their times.")
    ] = False,
    empty_cells: Annotated[
        str | None,
        typer.Option(
            "--empty-cells", metavar="repeat|skip", help="For an empty sensor cell, use the one above or drop the row."
        ),
    ] = None,
    decimal_mark: Annotated[
        str | None,
        typer.Option("--decimal-mark", metavar=".|,", help="The log's decimal mark; the other separates thousands."),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option("--encoding", metavar="NAME", help="The log's encoding, such as gbk, if not UTF-8.")
    ] = None,
    skip_torn_rows: Annotated[
        bool, typer.Option("--skip-torn-rows", help="Drop the log's rows that cannot be read, with a note.")
    ] = False,
    split_recordings: Annotated[
        bool, typer.Option("--split-recordings", help="Start afresh wherever the log repeats its header.")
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
