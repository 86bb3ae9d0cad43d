"""The two files that a training leaves: the config, and the build spec that makes it."""

from collections.abc import Sequence
from pathlib import Path

from rig.configs.source import is_spec
from rig.results.output_guard import FileKind, check_is_ours, check_output
from rig.training.dataset import LogSource
from rig.training.options import DataOptions, TrainOptions
from rig.training.result import Training
from rig.training.target import SPEC_MARK
from rig.training.trainer import train_config
from rig.training.workers import StepProgress
from rig_drivers.errors import InputError
from rig_drivers.textfile import write_text


def train_to_files(
    logs: Sequence[LogSource],
    tests: Sequence[LogSource],
    data: DataOptions,
    options: TrainOptions,
    config: Path,
    spec: Path | None = None,
    progress: StepProgress | None = None,
    report: Path | None = None,
) -> tuple[Training, Path]:
    """Check the outputs, train, and write the config and its spec. The spec's path is returned too.

    `report` is a file that the caller will write, so that neither output may take its name.
    """
    taken = [Path(each) for each in (*logs, *tests, options.features_from, report) if isinstance(each, Path | str)]
    spec = _checked_spec(config, spec, taken)
    training = train_config(logs, tests, data, options, config, progress)
    write_text(spec, training.spec)
    write_text(config, training.config.source.decode())
    return training, spec


def _checked_spec(config: Path, spec: Path | None, inputs: Sequence[Path]) -> Path:
    """The spec's path. Unless the user named it, it lies beside the config and never replaces a person's own file."""
    path = spec or config.parent / f"{config.stem}.yaml"
    if not is_spec(path):
        raise InputError("is not a name for a build spec; end it in .yaml", path)
    check_output(config, FileKind.CONFIG, inputs)
    if spec is None:
        check_is_ours(path, SPEC_MARK, "name the build spec with --spec")
    check_output(path, FileKind.SPEC, [*inputs, config])
    return path
