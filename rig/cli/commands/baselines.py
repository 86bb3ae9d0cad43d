"""The command `rig baselines`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.log_options import with_log_options
from rig.cli.options import ArrayOption, ChipOption, JsonOption, flag
from rig.cli.progress import step_progress
from rig.cli.remarks import print_remarks
from rig.cli.training_options import LabelledLogs, TestOption, with_data_options
from rig.results.output_guard import FileKind, check_is_ours
from rig.training.extra import require_extra
from rig_drivers.textfile import write_text

if TYPE_CHECKING:
    from rig.training.options import DataOptions


@with_log_options
@with_data_options
def command(
    logs: LabelledLogs,
    tests: TestOption = None,
    config: Annotated[Path | None, flag("--config", "CONFIG", "Also score this config.")] = None,
    header: Annotated[
        Path | None, FileKind.TEXT, flag("--header", "FILE", "Write the LDA + SVM model as a C header.")
    ] = None,
    methods: Annotated[
        str | None,
        flag("--methods", "LIST", "Run only these methods: lda_svm, knn, centroid, bayes, tree, forest, kmeans, gru."),
    ] = None,
    window: Annotated[
        int | None, flag("--window", "N", "The window length, in rows. By default chosen from the labels.")
    ] = None,
    raw: Annotated[bool, typer.Option("--no-normalise", help="Do not normalise the features.")] = False,
    best: Annotated[int | None, flag("--best", "K", "Keep the K features with the most mutual information.")] = None,
    pca: Annotated[int | None, flag("--pca", "N", "Keep N principal components.")] = None,
    reject: Annotated[
        float, flag("--reject", "SHARE", "Give the null class below this confidence, from 0 to 1.")
    ] = 0.0,
    null_class: Annotated[
        str | None, flag("--null-class", "CLASS", "The class in the logs that rejected rows are given.")
    ] = None,
    chip: ChipOption = None,
    array: ArrayOption = None,
    as_json: JsonOption = False,
    *,
    data: "DataOptions",
) -> None:
    """Score classifiers that a microcontroller or host could run.

    They use the same folds as `rig train`, and are scored by row in the same way.
    """
    require_extra()
    from rig.configs.load import load_config
    from rig.report.training.baselines import HEADER_MARK, baselines_json, baselines_text, header_text
    from rig.training.baselines.compare import compare_baselines
    from rig.training.baselines.options import BaselineOptions, Method
    from rig.training.dataset import read_dataset
    from rig.training.values import parse_words

    chosen = parse_words("--methods", methods, Method) or tuple(Method)
    options = BaselineOptions(chosen, window, not raw, pca, best, reject, null_class, header is not None)
    if header:
        check_is_ours(header, HEADER_MARK, "name another file, or delete it")
    loaded = load_config(config, chip, array) if config else None
    with step_progress() as progress:
        found = compare_baselines(read_dataset(logs, tests or (), data, loaded), data, options, loaded, progress)
    if header and found.header:
        write_text(header, header_text(found, found.header, header))
    print(json.dumps(baselines_json(found), indent=2) if as_json else baselines_text(found))
    print_remarks(warnings=found.warnings)
