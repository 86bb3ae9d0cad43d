"""The differences between two configs, as one self-contained page."""

from pathlib import PurePath

from rig.analysis.diff.result import ConfigDiff
from rig.analysis.diff.windows import LogDiff
from rig.report.diff.text import diff_headline, log_headline
from rig.report.facts import config_fact, report_facts
from rig.report.html import render_page
from rig.report.timeline import panels
from rig.report.timeline.model import Landmarks, LinePanel, PanelGroup, Strip, TimePlot
from rig.report.timeline.view import whole_view

_MAX_PICTURES = 40


def diff_page(diff: ConfigDiff) -> str:
    drawn = sorted((log for log in diff.logs if len(log.differ)), key=lambda log: -log.differ.mean())[:_MAX_PICTURES]
    origins = [log.a.recording.origin for log in diff.logs]
    return render_page(
        "diff.html",
        title=f"{PurePath(diff.a.name).name} against {PurePath(diff.b.name).name}",
        facts={"A": config_fact(diff.a), "B": config_fact(diff.b), **report_facts(None, origins)},
        virtual=any(origin.virtual for origin in origins),
        diff=diff,
        headline=diff_headline(diff),
        logs=[
            (origin.name, log_headline(log), log in drawn and whole_view(_timeline(log), timelines_on_page=len(drawn)))
            for origin, log in zip(origins, diff.logs, strict=True)
        ],
    )


def _timeline(log: LogDiff) -> TimePlot:
    shown: list[LinePanel | Strip] = []
    for tree in log.trees:
        for letter, config, outputs in zip("AB", (log.a.config, log.b.config), log.outputs, strict=True):
            names = {result: config.label(tree, result) for result in config.program.trees[tree].results}
            label = f"{letter}, tree {tree + 1}" if len(log.trees) > 1 else letter
            shown.append(panels.class_strip(label, names, log.edges, outputs[:, tree]))
    shown.append(panels.flag_strip("Disagree", panels.FAULT_COLOUR, log.edges, log.differ, behind_lines=True))
    samples = {**log.a.recording.samples, **log.b.recording.samples}
    shown += panels.sensor_panels(samples, samples)
    landmarks = Landmarks.of_runs("disagreement", log.edges, log.differ, int(max(log.a.ends[0], log.b.ends[0])))
    return TimePlot(log.a.recording.rows, log.rate_hz, [PanelGroup(shown)], landmarks)
