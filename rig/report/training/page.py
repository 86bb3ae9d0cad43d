"""A training as one self-contained HTML page."""

from collections import Counter
from pathlib import PurePath

import numpy as np

from rig.configs.names import feature_names
from rig.report.facts import report_facts
from rig.report.html import render_page
from rig.report.score.tables import class_labels, class_tables
from rig.report.training import text
from rig.report.training.charts import XyChart, line_chart, scatter
from rig.report.tree import tree_view
from rig.text import counted, percent
from rig.training.insight import FeatureInsight
from rig.training.result import Training


def training_page(training: Training) -> str:
    config, insight = training.config, FeatureInsight.of(training)
    scored_on, score = next(iter(text.named_scores(training).items()))
    names, uses = feature_names(config), Counter(node.feature for node in config.program.trees[0].nodes)
    first, second = insight.best_pair()
    sizes = {
        f"{counted(each.nodes, 'node')}: {percent(each.accuracy)}": (each.nodes, 100 * each.accuracy)
        for each in training.sizes
    }
    return render_page(
        "training.html",
        facts=report_facts(config, [log.recording.origin for log in training.dataset.logs]),
        title=f"Training of {PurePath(config.name).name}",
        virtual=training.fit.virtual,
        training=training,
        text=text,
        file_name=lambda path: PurePath(path).name,
        score=score,
        scored_on=scored_on.lower(),
        names=class_labels(score),
        classes={number: config.label(0, number) for number in sorted(training.numbers)},
        tables=class_tables(score),
        ranking=[(names[index], insight.bits[index], uses[index]) for index in insight.order],
        most_bits=np.log2(len(training.numbers)),
        pair=scatter(
            (names[first], names[second]), insight.features[:, first], insight.features[:, second], insight.classes
        ),
        projection=_projection(insight, names[first]),
        sizes=line_chart(("Nodes", "Accuracy, %"), sizes),
        tree=tree_view(config, 0),
    )


def _projection(insight: FeatureInsight, best_name: str) -> XyChart:
    """The LDA chart. Two classes give LDA one direction only. The best feature then fills the other axis."""
    columns = insight.projection().T
    if len(columns) > 1:
        return scatter(("LDA 1", "LDA 2"), columns[0], columns[1], insight.classes)
    return scatter(("LDA 1", best_name), columns[0], insight.features[:, insight.order[0]], insight.classes)
