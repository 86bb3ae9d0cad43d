"""A small causal GRU in NumPy: one recurrent layer, a dense layer and softmax, trained with Adam."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from rig.analysis.score.classes import NO_CLASS
from rig.training.baselines.features import Floats, LogWindows

UNITS = 50
_BATCH, _STEPS, _WARM_UP = 32, 96, 8
_UPDATES, _EPOCHS = 500, 60
_LEARNING_RATE, _LONGEST_GRADIENT = 0.01, 1.0
_NOISE = 0.1

Weights = dict[str, NDArray[Any]]


class GruModel:
    """A GRU that is trained on random stretches of the logs."""

    def __init__(self, logs: Sequence[LogWindows], seed: int) -> None:
        random = np.random.default_rng(seed)
        features, targets = (
            np.concatenate([log.features for log in logs]),
            np.concatenate([log.targets for log in logs]),
        )
        self._mean, self._scale = features.mean(axis=0), np.maximum(features.std(axis=0), 1e-6)
        self.classes = np.unique(targets[targets != NO_CLASS])
        inputs, targets = (
            self._scaled(features),
            np.where(targets == NO_CLASS, NO_CLASS, np.searchsorted(self.classes, targets)),
        )
        self._weights = new_weights(inputs.shape[1], len(self.classes), random)
        self.numbers = sum(each.size for each in self._weights.values()) + 2 * inputs.shape[1]
        optimiser, labelled = _Adam(self._weights), np.flatnonzero(targets != NO_CLASS)
        updates = min(_UPDATES, _EPOCHS * -(-len(inputs) // (_BATCH * _STEPS)))
        for update in range(updates):
            # A stretch may run from one log into the next, which also teaches the network to follow a change.
            rows = (random.choice(labelled, _BATCH) + np.arange(-_STEPS // 2, _STEPS // 2)[:, None]) % len(inputs)
            gain, offset = random.normal(0, _NOISE, (2, _BATCH, inputs.shape[1])).astype(np.float32)
            wanted = targets[rows]
            wanted[:_WARM_UP] = NO_CLASS
            _, slopes = loss_and_gradients(self._weights, inputs[rows] * (1 + gain) + offset, wanted)
            optimiser.step(slopes, _LEARNING_RATE * (1 - update / updates))

    def confidences(self, features: NDArray[np.float32]) -> Floats:
        states = _forward(self._weights, self._scaled(features)[:, None])[0][1:, 0]
        return np.asarray(softmax(states @ self._weights["output"] + self._weights["output_bias"], axis=-1))

    def _scaled(self, features: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.asarray((features - self._mean) / self._scale, np.float32)


def new_weights(inputs: int, classes: int, random: np.random.Generator) -> Weights:
    """Random initial weights.

    The columns of `input`, `state` and `bias` are those of the update gate, the reset gate and the candidate.
    """
    shapes = {"input": (inputs, 3 * UNITS), "state": (UNITS, 3 * UNITS), "bias": (3 * UNITS,)}
    shapes |= {"output": (UNITS, classes), "output_bias": (classes,)}
    return {name: (random.uniform(-1, 1, shape) / np.sqrt(UNITS)).astype(np.float32) for name, shape in shapes.items()}


def loss_and_gradients(weights: Weights, inputs: NDArray[Any], targets: NDArray[Any]) -> tuple[float, Weights]:
    """The mean cross-entropy over the labelled steps of `inputs` (step, stretch, feature)."""
    states, gates, candidates, recalled = _forward(weights, inputs)
    chances = softmax(states[1:] @ weights["output"] + weights["output_bias"], axis=-1)
    wanted = targets[..., None] == np.arange(chances.shape[-1])
    count = max(int(wanted.sum()), 1)
    errors = (chances - wanted) * (targets != NO_CLASS)[..., None] / count
    from_output, carried = errors @ weights["output"].T, np.zeros_like(states[0])
    update, reset = gates[..., :UNITS], gates[..., UNITS:]
    # What a change of the state means for each part, whatever comes later.
    to_candidate = (1 - update) * (1 - candidates * candidates)
    to_update = (states[:-1] - candidates) * update * (1 - update)
    by_state = np.stack([to_update, to_candidate * recalled * reset * (1 - reset), to_candidate * reset], axis=2)
    for step in reversed(range(len(inputs))):
        slope = from_output[step] = from_output[step] + carried
        by_state[step] *= slope[:, None]
        carried = slope * update[step] + by_state[step].reshape(len(slope), -1) @ weights["state"].T
    by_state = by_state.reshape(-1, 3 * UNITS)
    by_input = np.column_stack([by_state[:, : 2 * UNITS], (from_output * to_candidate).reshape(-1, UNITS)])
    return float(-np.log(chances[wanted] + 1e-30).sum() / count), {
        "input": inputs.reshape(len(by_input), -1).T @ by_input,
        "state": states[:-1].reshape(-1, UNITS).T @ by_state,
        "bias": by_input.sum(axis=0),
        "output": states[1:].reshape(-1, UNITS).T @ errors.reshape(len(by_input), -1),
        "output_bias": errors.sum(axis=(0, 1)),
    }


def _forward(weights: Weights, inputs: NDArray[Any]) -> tuple[NDArray[Any], ...]:
    """The states, from the zero before the first step; and what the gradients need of each step."""
    driven = inputs @ weights["input"] + weights["bias"]
    states = np.zeros((len(inputs) + 1, inputs.shape[1], UNITS), driven.dtype)
    gates, candidates, recalled = (
        np.empty_like(driven[..., : 2 * UNITS]),
        np.empty_like(states[1:]),
        np.empty_like(states[1:]),
    )
    for step, now in enumerate(driven):
        past = states[step] @ weights["state"]
        gate = gates[step] = 0.5 + 0.5 * np.tanh(0.5 * (now[:, : 2 * UNITS] + past[:, : 2 * UNITS]))
        recalled[step] = past[:, 2 * UNITS :]
        candidate = candidates[step] = np.tanh(now[:, 2 * UNITS :] + gate[:, UNITS:] * recalled[step])
        states[step + 1] = candidate + gate[:, :UNITS] * (states[step] - candidate)
    return states, gates, candidates, recalled


class _Adam:
    """Adam, with the gradient clipped to a length."""

    def __init__(self, weights: Weights) -> None:
        self._weights, self._steps = weights, 0
        self._moments = {name: np.zeros((2, *each.shape), each.dtype) for name, each in weights.items()}

    def step(self, slopes: Weights, rate: float) -> None:
        self._steps += 1
        scale = _LONGEST_GRADIENT / max(
            _LONGEST_GRADIENT, sum(float((each**2).sum()) for each in slopes.values()) ** 0.5
        )
        for name, (mean, square) in self._moments.items():
            mean += 0.1 * (scale * slopes[name] - mean)
            square += 0.001 * ((scale * slopes[name]) ** 2 - square)
            spread = np.sqrt(square / (1 - 0.999**self._steps)) + 1e-8
            self._weights[name] -= rate * mean / (1 - 0.9**self._steps) / spread
