"""One picture of `rig watch`: the newest seconds of a capture, compared as `rig validate` would compare them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from rich.text import Text

from rig.checks.compare.inputs import ComparisonInput
from rig.checks.compare.search import best_alignment
from rig.mlc.config import Config
from rig.recording.model import Outputs, Probe, Recording
from rig.report.compare.timeline import comparison_timeline
from rig.report.timeline.model import LinePanel, Strip
from rig.report.timeline.terminal import axis_row, panel_rows, strip_row
from rig.results.live import RecordingProgress
from rig.text import counted, plain

_SHOWN_SECONDS, _SHOWN_WINDOWS = 10.0, 10
_COMPARED_SPANS = 6
"""More is compared than shown, to find where the chip's windows end and to let the filters settle."""
_MIN_WIDTH = 40
_MAX_PANEL_ROWS, _MIN_PANEL_ROWS = 6, 2


@dataclass(frozen=True)
class WatchOptions:
    """What `rig watch` was asked to show."""

    seconds: float
    features: Sequence[int] = ()
    """By index. Without any, all that fit are shown."""


def frame_rows(config: Config, recording: Recording, options: WatchOptions, width: int, height: int) -> list[Text]:
    origin, width = recording.origin, max(width, _MIN_WIDTH)
    recorded = recording.rows / (recording.rate_hz or 1)
    progress = RecordingProgress(recorded, max(options.seconds - recorded, 0))
    state = "finished" if origin.finished else progress.time_left
    title = f"{origin.board}{' (virtual)' * origin.virtual}  {recorded:.1f} s, {state}  {config.name}"
    rows = [Text(plain(title), "bold")]
    if recording.rows and recording.outputs:
        rows += _plots(ComparisonInput(config, recording), options, width, height - 1)
    for row in rows:
        row.truncate(width, overflow="ellipsis")
    return rows


def _plots(whole: ComparisonInput, options: WatchOptions, width: int, height: int) -> Iterator[Text]:
    span = max(round(_SHOWN_SECONDS / whole.seconds(1)), _SHOWN_WINDOWS * whole.rows_per_window)
    # A whole number of windows is dropped, so that they end in the same places in every picture.
    dropped = max(whole.recording.rows - _COMPARED_SPANS * span, 0) // whole.rows_per_window * whole.rows_per_window
    inputs = ComparisonInput(whole.config, _from_row(whole.recording, dropped))
    timeline = comparison_timeline(inputs, best_alignment(inputs))
    start = max(timeline.length - span, 0)
    strips = [panel for panel in timeline.panels if isinstance(panel, Strip)]
    sensors = [panel for panel in timeline.groups[0].panels if isinstance(panel, LinePanel)]
    features = [panel for panel in timeline.groups[1].panels if isinstance(panel, LinePanel)]
    panels = [*sensors, *([features[index] for index in options.features] or features)]
    room = height - len(strips) - 2
    shown = panels[: max(room // (_MIN_PANEL_ROWS + 1), 1)]
    each = int(np.clip(room // len(shown) - 1, _MIN_PANEL_ROWS, _MAX_PANEL_ROWS))
    yield from (strip_row(strip, start, start + span, width) for strip in strips)
    for panel in shown:
        yield from panel_rows(panel, start, start + span, width, each)
    yield axis_row(whole.seconds(dropped + start), whole.seconds(dropped + start + span), width)
    if hidden := len(panels) - len(shown):
        yield Text(f"No room for {counted(hidden, 'more panel')}; choose with --feature.", "dim")


def _from_row(recording: Recording, first: int) -> Recording:
    def later_outputs(outputs: Outputs) -> Outputs:
        kept = outputs.held_until >= first
        return Outputs(
            np.maximum(outputs.seen_by[kept] - first, 0), outputs.held_until[kept] - first, outputs.values[kept]
        )

    def later_words(probe: Probe) -> Probe:
        kept = probe.positions > first
        return Probe(probe.positions[kept] - first, probe.values[kept])

    return replace(
        recording,
        samples={sensor: replace(each, values=each.values[first:]) for sensor, each in recording.samples.items()},
        outputs={tree: later_outputs(each) for tree, each in recording.outputs.items()},
        probes={identifier: later_words(each) for identifier, each in recording.probes.items()},
        events=tuple(replace(event, position=max(event.position - first, 0)) for event in recording.events),
    )
