"""The yardstick for `rig emulate`: what one would write in plain NumPy and SciPy, in float64 and without trees.

Usage: python float64_features.py PROGRAM.json LOG.csv, where the program is `dataclasses.asdict` of a Program.
It knows only the accelerometer's norms, and the features that ST's activity recognition example takes of them.
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

STATISTICS = {"mean": np.mean, "variance": np.var, "peak_to_peak": np.ptp, "minimum": np.min, "maximum": np.max}


def crossings(windows, threshold):
    means = np.append(0, windows.mean(axis=1)[:-1])[:, None]
    before = np.append(0, windows.ravel()[:-1]).reshape(windows.shape)
    levels = (means - threshold, means + threshold)
    return sum(((before - level) * (windows - level) < 0).sum(axis=1) for level in levels)


def peaks(windows, both_signs):
    rising = np.diff(windows.ravel()) > 0
    turns = rising[:-1] != rising[1:] if both_signs else rising[:-1] & ~rising[1:]
    return np.append([False, False], turns).reshape(windows.shape).sum(axis=1)


def feature(windows, kind, threshold):
    if kind == "energy":
        return (windows**2).sum(axis=1)
    if kind == "zero_crossings":
        return crossings(windows, threshold)
    if kind in ("peaks", "positive_peaks"):
        return peaks(windows, kind == "peaks")
    return STATISTICS[kind](windows, axis=1)


def features(program, mg):
    g = mg / 1000
    squares = (g[: len(g) // program["window"] * program["window"]] ** 2).sum(axis=1)
    signals = {("v2", None): squares, ("v", None): np.sqrt(squares)}
    for index, stage in enumerate(program["filters"]):
        b1, b2, b3, a2, a3, gain = stage["coefficients"].values()
        (component,) = stage["components"]
        signals[component, index] = gain * lfilter([b1, b2, b3], [1, a2, a3], signals[component, None])
    columns = []
    for each in program["features"]:
        windows = signals[each["signal"]["component"], each["signal"]["filter"]].reshape(-1, program["window"])
        columns.append(feature(windows, each["kind"], each["threshold"]))
    return np.column_stack(columns)


def main(program, log):
    np.savetxt(sys.stdout, features(program, np.loadtxt(log, delimiter=",", skiprows=1)), fmt="%.6g", delimiter=",")


if __name__ == "__main__":
    main(json.loads(Path(sys.argv[1]).read_text()), sys.argv[2])
