"""The two files that a training leaves: the config, and the build spec that makes it."""

from collections.abc import Sequence
from pathlib import Path

from rig.configs.source import is_spec
from rig.results.output_guard import FileKind, check_output
from rig.training.result import Training
from rig.training.target import SPEC_MARK
from rig_drivers.errors import InputError
from rig_drivers.textfile import write_text


def check_outputs(config: Path, spec: Path | None, inputs: Sequence[Path]) -> Path:
    """The spec's path. Unless the user named it, it lies beside the config and never replaces a person's own file."""
    path = spec or config.parent / f"{config.stem}.yaml"
    if not is_spec(path):
        raise InputError("is not a name for a build spec; end it in .yaml", path)
    check_output(config, FileKind.CONFIG, inputs)
    check_output(path, FileKind.SPEC, [*inputs, config])
    if spec is None:
        check_is_ours(path, SPEC_MARK, "name the build spec with --spec")
    return path


def check_is_ours(path: Path, mark: str, advice: str) -> None:
    """Refuse to replace a file that does not begin with the mark of the command."""
    if path.is_file():
        with path.open("rb") as file:
            if file.read(len(mark)) not in (b"", mark.encode()):
                raise InputError(f"was not written by this command, so it is not replaced; {advice}", path)


def write_outputs(training: Training, config: Path, spec: Path) -> None:
    for path, text in ((spec, training.spec), (config, training.config.source.decode())):
        write_text(path, text)
