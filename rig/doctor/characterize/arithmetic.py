"""Measures what the MLC computes: rounding, absolute and recursive features, and clipping."""

from dataclasses import replace

import numpy as np

from rig.acquisition.stimulus.spec import StepSpec
from rig.checks.compare.alignment import Alignment
from rig.doctor.characterize.experiment import Experiments, toggling
from rig.doctor.characterize.programs import Ladder, build, fast_rate, slow_rate, smallest_full_scale
from rig.doctor.characterize.survey import Levels
from rig.mlc.emulator import Emulator
from rig.mlc.program import CLASSES
from rig.text import counted

_ROUNDING_WINDOW = 7
"""No power of two, so that the division has to round."""
_ROUNDING_WINDOWS = 160
_FEWEST_EXACT_WINDOWS = 20
_FEATURE_WINDOWS = 24
_RECURSIVE_EXAMPLE = {"b1": 1, "b2": 0.25, "a2": 0.75}
"""From AN6355."""
_BEYOND_FULL_SCALE = 1.02


def measure_rounding(run: Experiments, accelerometer: Levels) -> None:
    """Measure `rounding`.

    Noise on the axis that carries gravity moves two features among thresholds that are one last place apart.
    """
    chip, rate = run.board.imu.chip, fast_rate(run.board.imu)
    source = accelerometer.input(int(np.abs(accelerometer.rest).argmax()))
    ladders = [Ladder({"kind": kind, "input": source}, [0.0]) for kind in ("maximum", "mean")]
    program = build("rounding", chip, rate, ladders, window=_ROUNDING_WINDOW).program
    at_rest = np.tile(accelerometer.rest.astype(np.float32), (_ROUNDING_WINDOW, 1))
    centres = Emulator(program).feed({accelerometer.sensor: at_rest}).features[0]
    ladders = [replace(ladder, thresholds=_halves_around(at)) for ladder, at in zip(ladders, centres, strict=True)]
    config = build("rounding", chip, rate, ladders, window=_ROUNDING_WINDOW)
    capture = run.record(config, [StepSpec(seconds=_ROUNDING_WINDOWS * config.window_seconds)])
    exact = [run.fit(capture, tree, rounding="st") for tree in range(len(ladders))]
    if all(exact):
        count = min(_exact_windows(alignment, tree) for tree, alignment in enumerate(exact) if alignment)
        if count >= _FEWEST_EXACT_WINDOWS:
            run.settle(
                "rounding", "st", f"Two features matched to the last bit, in {counted(count, 'window')} or more."
            )
        else:
            run.leave_open("rounding", f"Only {counted(count, 'window')} could be checked to the last bit.")
    elif all(run.fit(capture, tree, rounding="either") for tree in range(len(ladders))):
        run.settle("rounding", "either", "The last bits of a maximum or a mean differ from those of ST's tools.")
    else:
        run.leave_open("rounding", "A maximum or a mean differs by more than any rounding explains.")


def _halves_around(centre: float) -> list[float]:
    """Consecutive half-precision values that make 15 classes. All have the sign of `centre`, which is far from 0."""
    steps = np.arange(CLASSES - 2, dtype=np.int16) - (CLASSES - 2) // 2
    return [float(half) for half in (np.float16(centre).view(np.int16) + steps).view(np.float16)]


def _exact_windows(alignment: Alignment, tree: int) -> int:
    """The number of windows that fix a value to the last bit.

    The first and the last class hold every value beyond the thresholds, so they do not count.
    """
    judged = alignment.trees[tree]
    return int((judged.agreed & (judged.seen > 1 << 1) & (judged.seen < 1 << CLASSES - 1)).sum())


def measure_absolute(run: Experiments, accelerometer: Levels) -> None:
    """Measure `absolute`.

    A falling step gives a high-pass filter a deep minimum. With absolute samples, the minimum stays near 0.
    """
    chip = run.board.imu.chip
    feature = {"kind": "minimum", "input": accelerometer.input(), "filter": "steps", "absolute": True}
    filters = [{"name": "steps", "kind": "high_pass", "input": "acc_xyz"}]
    config = build(
        "absolute", chip, slow_rate(chip), [Ladder(feature, [abs(accelerometer.deflection) / 8])], filters=filters
    )
    capture = run.record(config, toggling(config, _FEATURE_WINDOWS))
    run.settle_if_one("absolute", run.fitting(capture, 0, "absolute"), "the absolute minimum of a filtered step")


def measure_recursive(run: Experiments, accelerometer: Levels) -> None:
    """Measure `recursive`. The two formulas differ in their gain, and in how fast they follow a step."""
    chip = run.board.imu.chip
    ladder = accelerometer.counting_ladder()
    ladder = replace(ladder, feature={"kind": "recursive_mean", "input": accelerometer.input(), **_RECURSIVE_EXAMPLE})
    config = build("recursive", chip, slow_rate(chip), [ladder])
    capture = run.record(config, toggling(config, _FEATURE_WINDOWS))
    run.settle_if_one("recursive", run.fitting(capture, 0, "recursive"), "the recursive mean of a step")


def measure_clipping(run: Experiments, accelerometer: Levels) -> None:
    """Measure `clipping`. Possible only where gravity and the self-test together pass the smallest full scale."""
    chip = run.board.imu.chip
    full_scale = smallest_full_scale(chip)
    # A clipped level hides its own size, so take that from the self-test in the other direction.
    reach = 2 * accelerometer.rest - np.array([accelerometer.negative, accelerometer.positive])
    direction, axis = divmod(int(np.abs(reach).argmax()), 3)
    level = float(reach[direction, axis])
    if abs(level) < _BEYOND_FULL_SCALE**2 * full_scale:
        reason = (
            f"Gravity and the self-test reach only {abs(level):.1f} g, and the smallest full scale is {full_scale} g."
        )
        run.leave_open("clipping", reason, possible=False)
        return
    feature = {"kind": "maximum" if level > 0 else "minimum", "input": accelerometer.input(axis)}
    threshold = float(np.copysign(_BEYOND_FULL_SCALE * full_scale, level))
    config = build("clipping", chip, slow_rate(chip), [Ladder(feature, [threshold])])
    steps = [StepSpec(seconds=1), StepSpec(seconds=2, self_test="negative" if direction else "positive")]
    capture = run.record(config, steps)
    if run.fit(capture, 0, clipping="full_scale"):
        run.settle("clipping", "full_scale", f"At {abs(level):.1f} g the MLC saw no more than the full scale.")
    else:
        run.settle_if_one("clipping", run.fitting(capture, 0, "clipping"), f"a level of {abs(level):.1f} g")
