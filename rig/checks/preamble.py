"""What every check does first and last: whether a recording can be judged, and what its origin adds to the result."""

from dataclasses import replace

from rig.checks.assumed import with_assumptions
from rig.checks.result import Result, Verdict
from rig.mlc.config import Config
from rig.recording.capture.injected import INJECTED_EVENT
from rig.recording.model import SWITCHED_ON_EVENT, Recording
from rig_drivers.errors import ChipFaultError, InputError

REPLAY_NOTE = "The bus traffic was replayed from a trace."
INJECTED_NOTE = "The samples were injected, which is experimental. The sensor and its filters were not tested."


def check_fit(config: Config, recording: Recording) -> None:
    """Raise `InputError` if the recording cannot have come from a chip that runs this config."""
    origin = recording.origin
    if origin.chip and not config.runs_on(origin.chip):
        raise InputError(f"was recorded on {origin.chip}, but the config is for {config.part.name}", origin.name)
    if (recording.row_ticks or 0) > config.sample_ticks:
        raise InputError(f"was recorded more slowly than {config.name} runs", origin.name)


def early_result(config: Config, recording: Recording) -> Result | None:
    """The result for a recording that cannot be judged, or None if the check can go on."""
    check_fit(config, recording)
    origin = recording.origin
    if recording.gaps or recording.restarts:
        cause = "has dropped rows or several recordings, so it cannot be judged: the chip's windows are not known"
        raise InputError(f"{cause} after such a break; cut the log there", origin.name)
    if origin.fault and origin.chip_failed:
        return Result.from_error(ChipFaultError(origin.fault), virtual=origin.virtual)
    if origin.fault:
        return Result(Verdict.ERROR, f"The recording is incomplete: {origin.fault}", origin.virtual)
    if not recording.rows:
        return Result(Verdict.INCONCLUSIVE, "The recording holds no samples.", origin.virtual)
    return None


def with_origin(result: Result, recording: Recording) -> Result:
    """The result with the notes on where the recording came from, and the error of the chip's clock."""
    clock = {} if recording.clock_error is None else {"clock_error": recording.clock_error}
    started = (event.details.get("setting") for event in recording.events_of(SWITCHED_ON_EVENT))
    notes = (REPLAY_NOTE,) * recording.origin.replayed + recording.notes + result.notes
    notes += tuple(f"The rig switched on {name}. The config does not, so your firmware must." for name in started)
    notes += (INJECTED_NOTE,) * bool(recording.events_of(INJECTED_EVENT))
    return with_assumptions(replace(result, notes=notes, measurements={**result.measurements, **clock}), recording)
