import numpy as np

from rig.analysis.score import ScoreOptions, make_track, score
from rig.recording.model import Origin, Outputs, Recording, Samples
from tests.rig.recording.logs.helpers import ACC, make_config

CONFIG = make_config(labels={4: "left", 8: "right"})


def recording(x, truth=None, chip=None, origin=None, **fields):
    """At 10 Hz. Under CONFIG, a window with negative X is class 4, and one with positive X is class 8."""
    positions = np.arange(1, len(x) + 1)
    return Recording(
        origin or Origin("log.csv"),
        {ACC: Samples(np.outer(x, [500.0, 0, 0]))},
        {} if chip is None else {0: Outputs.from_readings(positions, positions, np.array(chip, np.uint8), 4)},
        rate_hz=10,
        truth={} if truth is None else {0: np.array(truth, str)},
        **fields,
    )


def scored(*recordings, config=CONFIG, label=None, **options):
    options = ScoreOptions(**options)
    return score(config, [make_track(config, each, options, label) for each in recordings], options)
