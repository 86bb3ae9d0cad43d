"""The flags of every command that reads a log."""

from functools import partial
from typing import Annotated

from rig.cli.options import flag
from rig.cli.shared import option_group

_flag = partial(flag, section="Options for reading logs")


def _log_options(
    units: Annotated[str, _flag("--units", "LIST", "Units for columns that have none, such as g,rad/s.")] = "",
    columns: Annotated[str, _flag("--columns", "LIST", "Names for all the log's columns, instead of its header.")] = "",
    log_rate: Annotated[
        float | None,
        _flag("--log-rate", "HZ", "The log's sample rate, if not the config's. A faster log is decimated."),
    ] = None,
    ignore_timestamps: Annotated[
        bool, _flag("--ignore-timestamps", None, "Ignore the time column, and treat the rows as evenly spaced.")
    ] = False,
    empty_cells: Annotated[
        str | None,
        _flag("--empty-cells", "repeat|skip", "For an empty sensor cell, repeat the value above or skip the row."),
    ] = None,
    decimal_mark: Annotated[
        str | None, _flag("--decimal-mark", ".|,", "The log's decimal mark. The other one separates thousands.")
    ] = None,
    encoding: Annotated[
        str | None, _flag("--encoding", "NAME", "The log's encoding, such as gbk, if not UTF-8.")
    ] = None,
    skip_torn_rows: Annotated[
        bool, _flag("--skip-torn-rows", None, "Skip rows that cannot be read, with a note.")
    ] = False,
    split_recordings: Annotated[
        bool, _flag("--split-recordings", None, "Start a new recording wherever the log repeats its header.")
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


with_log_options = option_group("log_options", _log_options)


def _listed(text: str) -> tuple[str, ...]:
    return tuple(item.strip() for item in text.split(",")) if text else ()
