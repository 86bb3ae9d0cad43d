"""`rig.emulate` and `rig.score`, as docs/python.md describes them."""

from collections.abc import Iterable, Sequence

from rig.analysis import emulate as emulation
from rig.analysis import score as scoring
from rig.checks.preamble import check_fit
from rig.mlc.config import Config
from rig.recording.model import Recording
from rig.text import counted
from rig_drivers.errors import InputError

Label = str | int | None


def emulate(config: Config, recording: Recording) -> emulation.Emulation:
    """Run the emulator over a recording, from a fresh start. `features` and `outputs` have a row for each window."""
    _check_are_loaded(config, [recording])
    check_fit(config, recording)
    return emulation.emulate(config, recording)


def score(
    config: Config,
    recordings: Recording | Iterable[Recording],
    *,
    label: Label | Sequence[Label] = None,
    source: str = "emulator",
    tree: int = 1,
    ignore_initial: bool = False,
) -> scoring.Score:
    """Measure how often a config gives the true class. The keywords are the flags of `rig score`.

    `label` is the true class of every recording, or a list with one for each. Without it the true class comes from a
    label column, from stimulus steps or from the file's name.
    """
    listed = list(recordings) if isinstance(recordings, Iterable) and not isinstance(recordings, str) else [recordings]
    _check_are_loaded(config, listed)
    labels = label if isinstance(label, list | tuple) else [label] * len(listed)
    if not listed or len(labels) != len(listed):
        raise InputError(f"cannot score {counted(len(listed), 'recording')} with {counted(len(labels), 'label')}")
    options = scoring.ScoreOptions.parse(source, tree, ignore_initial, ())
    tracks = [
        scoring.make_track(config, recording, options, None if each is None else str(each))
        for recording, each in zip(listed, labels, strict=True)
    ]
    return scoring.score(config, tracks, options)


def _check_are_loaded(config: object, recordings: Iterable[object]) -> None:
    if not isinstance(config, Config):
        raise InputError(f"a config is what rig.load_config returns, not {config!r}")
    for recording in recordings:
        if not isinstance(recording, Recording):
            raise InputError(f"a recording is what rig.load_recording or board.record returns, not {recording!r}")
