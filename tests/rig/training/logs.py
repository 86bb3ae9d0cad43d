"""Labelled logs of made-up movements, each with its own noise and speed."""

import numpy as np

HEADER = "acc_x[mg],acc_y[mg],acc_z[mg],gyro_x[dps],gyro_y[dps],gyro_z[dps]"
MOVES = ("still", "shake", "turn")
RATE = 26


def movement(move, rows, random):
    values = random.normal(0, (8, 8, 8, 1, 1, 1), (rows, 6)) + np.array([60, -80, 1000, 0, 0, 0])
    wave = np.sin(np.arange(rows) * random.uniform(0.9, 1.1))
    values[:, 2] += 500 * wave * (move == "shake")
    values[:, 5] += (120 + 20 * wave) * (move == "turn")
    return values


def write_log(path, values, labels=None, rate=None):
    lines = [",".join(f"{value:.1f}" for value in row) for row in values]
    header = HEADER
    if labels is not None:
        header, lines = f"{header},label", [f"{line},{label}" for line, label in zip(lines, labels, strict=True)]
    if rate:
        header, lines = f"time[s],{header}", [f"{row / rate:.5f},{line}" for row, line in enumerate(lines)]
    path.write_text("\n".join([header, *lines, ""]), encoding="utf-8")
    return path


def session(path, seed, moves=MOVES, names=None, rows=200, rate=None):
    """The moves one after another. `names` are their labels."""
    random = np.random.default_rng(seed)
    values = np.vstack([movement(move, rows, random) for move in moves])
    return write_log(path, values, np.repeat(names or moves, rows), rate)


def sessions(folder, count, **keywords):
    return [session(folder / f"person{seed}.csv", seed, **keywords) for seed in range(count)]
