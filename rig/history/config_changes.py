"""What changed in a case's config between its last pass and its latest result."""

from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from rig.analysis.diff.configs import act_alike, config_differences
from rig.bench.cases import Case
from rig.cases.own_test import PytestCase
from rig.configs.load import parse_config
from rig.history.cells import Cell
from rig.history.past import Entry, StoredConfig
from rig.history.store import History
from rig.mlc.config import Config
from rig.recording.capture.file import open_capture
from rig.results.names import CAPTURE_NAME, job_folder
from rig_drivers.errors import InputError

_NOT_KEPT = "the config; one of its two versions is no longer stored"
_SAME_MEANING = "the config's file, but not what it makes the chip do"


def changes_since_pass(history: History, reports: Path, cell: Cell) -> tuple[str, ...]:
    """The config's changes, in the words of `rig diff`. Empty unless the case has passed with another config."""
    streak = cell.streak
    if not (streak and streak.last_pass) or isinstance(cell.case, PytestCase):
        return ()
    if streak.last_pass.config_digest == streak.latest.config_digest:
        return ()
    before, after = (_find_config(history, reports, cell, entry) for entry in (streak.last_pass, streak.latest))
    return _changes(before, after) if before and after else (_NOT_KEPT,)


@lru_cache
def _changes(before: StoredConfig, after: StoredConfig) -> tuple[str, ...]:
    """The differences between two configs. Cached, since each board of a case and each page reload asks for them."""
    try:
        differences = config_differences(_parsed(before), _parsed(after))
    except InputError as error:
        return (f"the config; one of its two versions can no longer be read: {error}",)
    return (_SAME_MEANING,) if act_alike(differences) else tuple(map(str, differences))


def _parsed(stored: StoredConfig) -> Config:
    return parse_config(stored.source, stored.name, stored.chip)


def _find_config(history: History, reports: Path, cell: Cell, entry: Entry) -> StoredConfig | None:
    """A result's config. A run that was killed, or made by an older version, has its config only in its capture."""
    if stored := history.config(entry.config_digest):
        return stored
    if isinstance(cell.case, Case) and cell.case.digest == entry.config_digest:
        return StoredConfig.of(cell.case.config)
    path = reports / entry.run.id / job_folder(cell.series.board, cell.series.case) / CAPTURE_NAME
    with suppress(InputError), open_capture(path) as capture:
        match dict(capture.execute("SELECT key, value FROM header")):
            case {
                "config_digest": entry.config_digest,
                "config_name": str(name),
                "chip": str(chip),
                "config": bytes(source),
            }:
                return StoredConfig(entry.config_digest, name, chip, source)
    return None
