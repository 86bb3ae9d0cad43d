"""The command `rig train`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rig.cli.log_options import with_log_options
from rig.cli.options import ArrayOption, HtmlOption, JsonOption, flag
from rig.cli.progress import step_progress
from rig.cli.remarks import print_remarks
from rig.cli.training_options import LabelledLogs, TestOption, with_data_options
from rig.results.output_guard import FileKind
from rig.training.defaults import DEFAULT_LATENCY, DEFAULT_NODES
from rig.training.extra import require_extra
from rig_drivers.chips import CHIPS
from rig_drivers.textfile import write_text

if TYPE_CHECKING:
    from rig.training.options import DataOptions


@with_log_options
@with_data_options
def command(
    logs: LabelledLogs,
    chip: Annotated[str, flag("--chip", "CHIP", f"The chip to train for: {', '.join(CHIPS)}.")],
    output: Annotated[
        Path,
        FileKind.CONFIG,
        typer.Option("--output", "-o", metavar="CONFIG", help="The .ucf, .json or .h file to write."),
    ],
    spec: Annotated[
        Path | None, FileKind.SPEC, flag("--spec", "FILE", "The build spec to write. By default beside CONFIG.")
    ] = None,
    html: HtmlOption = None,
    tests: TestOption = None,
    rate: Annotated[
        float | None, flag("--rate", "HZ", "The MLC's rate. By default the highest that the logs allow.")
    ] = None,
    full_scale: Annotated[
        str | None, flag("--full-scale", "LIST", "The sensors to use, with their full scales: acc=4,gyro=500.")
    ] = None,
    window: Annotated[int | None, flag("--window", "N", "The window length, in samples. By default searched.")] = None,
    filters: Annotated[str | None, flag("--filters", "LIST", "Use only these kinds of filter, or none.")] = None,
    features: Annotated[
        str | None, flag("--features", "LIST", "Use only these kinds of feature: mean,variance.")
    ] = None,
    signals: Annotated[str | None, flag("--signals", "norms|all", "Use only norms, or the axes too.")] = None,
    features_from: Annotated[
        Path | None, flag("--features-from", "CONFIG", "Take the filters and features of a config or build spec.")
    ] = None,
    array: ArrayOption = None,
    nodes: Annotated[
        int | None, flag("--nodes", "N", "Use this tree size. Nodes that correct no error are still dropped.")
    ] = None,
    max_nodes: Annotated[int, flag("--max-nodes", "N", "The largest tree to try.")] = DEFAULT_NODES,
    end_counters: Annotated[
        str | None, flag("--end-counters", "LIST", "The end counters: one number, or four. By default searched.")
    ] = None,
    max_latency: Annotated[
        float, flag("--max-latency", "S", "The longest delay that the window and end counters may add.")
    ] = DEFAULT_LATENCY,
    allow_inferred: Annotated[
        bool,
        typer.Option("--allow-inferred", help="Also use low-pass filters and absolute values, which are not verified."),
    ] = False,
    no_slow_filters: Annotated[
        bool,
        typer.Option("--no-slow-filters", help="Use no slow filter, so that rig validate can judge more windows."),
    ] = False,
    as_json: JsonOption = False,
    *,
    data: "DataOptions",
) -> None:
    """Train a config on labelled logs.

    It searches the window, filters, features, tree and meta-classifier, and is scored by cross-validation.
    """
    require_extra()
    from rig.report.training.text import notes, training_json, training_text
    from rig.training.files import train_to_files
    from rig.training.options import TrainOptions

    options = TrainOptions.parse(
        chip=chip,
        rate=rate,
        full_scale=full_scale,
        window=window,
        filters=filters,
        features=features,
        signals=signals,
        features_from=features_from,
        array=array,
        nodes=nodes,
        max_nodes=max_nodes,
        end_counters=end_counters,
        max_latency=max_latency,
        allow_inferred=allow_inferred,
        slow_filters=not no_slow_filters,
    )
    with step_progress() as progress:
        training, spec = train_to_files(logs, tests or (), data, options, output, spec, progress, html)
    if html:
        from rig.report.training.page import training_page

        write_text(html, training_page(training))
    print(json.dumps(training_json(training, spec), indent=2) if as_json else training_text(training, spec))
    print_remarks(notes=notes(training), warnings=training.warnings)
