"""The command `rig diff`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli import options
from rig.cli.log_options import with_log_options
from rig_drivers.config.reader import is_c_source
from rig_drivers.errors import InputError

if TYPE_CHECKING:
    from rig.recording.logs import LogOptions


@with_log_options
def command(
    a: Annotated[Path, typer.Argument(metavar="A", help=options.CONFIG_HELP)],
    b: Annotated[Path, typer.Argument(metavar="B", help="The config to compare it with.")],
    logs: Annotated[
        list[Path] | None, typer.Argument(metavar="[LOG]...", help="Logs or captures to run both configs on.")
    ] = None,
    chip: options.ChipOption = None,
    classes: options.ClassOption = None,
    arrays: Annotated[
        list[str] | None,
        typer.Option("--array", metavar="NAME", help="Which array to read in a C header. Give it twice for A and B."),
    ] = None,
    html: options.HtmlOption = None,
    as_json: options.JsonOption = False,
    *,
    log_options: "LogOptions",
) -> None:
    """Show the differences between two configs.

    With logs, also show the windows in which their outputs differ.
    """
    from rig.analysis.diff.configs import config_differences
    from rig.analysis.diff.result import ConfigDiff
    from rig.analysis.diff.windows import LogDiff
    from rig.configs.class_names import with_class_flags
    from rig.configs.load import load_config
    from rig.recording.load import read_recording
    from rig.report.diff.page import diff_page
    from rig.report.diff.text import diff_lines
    from rig_drivers.textfile import write_text

    loaded = map(load_config, (a, b), (chip, chip), _array_for_each(arrays or [], (a, b)))
    first, second = (with_class_flags(config, classes) for config in loaded)
    on_logs = [
        LogDiff.of(first, second, read_recording(log, first, log_options), read_recording(log, second, log_options))
        for log in logs or ()
    ]
    diff = ConfigDiff(first, second, config_differences(first, second), on_logs)
    if html:
        write_text(html, diff_page(diff))
    print(json.dumps(diff.to_json(), indent=2) if as_json else "\n".join(diff_lines(diff)))


def _array_for_each(arrays: list[str], configs: tuple[Path, Path]) -> list[str | None]:
    """One name is for whichever config is a header."""
    if len(arrays) > len(configs):
        raise InputError("give --array once, or once for each config")
    if len(arrays) == len(configs):
        return [*arrays]
    headers = [path for path in configs if is_c_source(path.name)] or configs
    return [arrays[0] if arrays and path in headers else None for path in configs]
