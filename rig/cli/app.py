"""The entry point: finds the commands, and turns errors into one message and an exit code."""

import gc
import importlib
import io
import pkgutil
import signal
import sys
import traceback
from typing import Annotated, NoReturn

import typer

from rig.checks.result import EXIT_BAD_INPUT, Verdict
from rig.cli import commands
from rig.cli.help import CommandHelp, GroupedHelp
from rig.cli.shared import with_shared_behaviour
from rig.text import plain
from rig.version import rig_version
from rig_drivers.errors import BenchError, ChipFaultError, InputError

_KILLED_BY = 128
_SIGPIPE = 13
_OBJECTS_PER_COLLECTION = 100_000
"""At Python's default of 700, importing numba and writing tables spend a tenth of their time looking for cycles."""

app = typer.Typer(
    cls=GroupedHelp, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)

for _module in pkgutil.iter_modules(commands.__path__):
    _command = importlib.import_module(f"{commands.__name__}.{_module.name}").command
    app.command(_module.name.replace("_", "-"), cls=CommandHelp)(with_shared_behaviour(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"mlc-rig {rig_version()}")
        raise typer.Exit


@app.callback()
def _rig(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Test the machine learning core (MLC) of ST's LSM6DSOX and ISM6HG256X against an emulator."""


# Calling `app` itself would build every command again each time.
command_group = typer.main.get_command(app)


def main(arguments: list[str] | None = None) -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Labels may not fit the terminal's code page.
    # Unwind on SIGTERM as on Ctrl-C, so that the chip is stopped and the adapter released.
    earlier_handler = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(_KILLED_BY + number))
    try:
        command_group(arguments, prog_name="rig")
    except InputError as error:
        _stop(error, EXIT_BAD_INPUT)
    except ChipFaultError as error:
        _stop(error, Verdict.FAIL.exit_code)
    except (BenchError, OSError) as error:
        _stop(error, Verdict.ERROR.exit_code)
    except SystemExit as stop:
        # typer answers a closed pipe with 1, which here would mean that a chip failed.
        sys.exit(_KILLED_BY + _SIGPIPE if isinstance(stop.__context__, BrokenPipeError) else stop.code)
    except Exception:  # noqa: BLE001 - a bug of ours must not exit as a chip's failure does
        traceback.print_exc()
        sys.exit(Verdict.ERROR.exit_code)
    finally:
        signal.signal(signal.SIGTERM, earlier_handler)


def _stop(error: Exception, exit_code: int) -> NoReturn:
    print(*map(plain, f"rig: {error}".split("\n")), sep="\n", file=sys.stderr)
    sys.exit(exit_code)
