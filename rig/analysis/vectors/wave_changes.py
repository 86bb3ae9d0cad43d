"""Random changes to a stack of waves. The axes of every array here are wave, sample and X, Y, Z."""

import numpy as np

from rig.mlc.bounds.intervals import Floats

_KINDS = 13


def changed_waves(waves: Floats, others: Floats, step: float, reach: float, random: np.random.Generator) -> Floats:
    """Each wave with one change, of a size from a hundredth of its swing to more than all of it."""
    count = len(waves)
    means = waves.mean(axis=1, keepdims=True)
    swings, along = waves - means, directions(means, random)
    shares = random.normal(size=(count, 1, 1)) * 10 ** random.uniform(-2, 0, (count, 1, 1))
    sizes = shares * np.abs(swings).max(axis=(1, 2), keepdims=True) * (random.random((count, 1, 1)) < 0.8)
    sizes = np.where(sizes == 0, any_size(count, step, reach, random), sizes)
    changed, kinds = waves.copy(), random.integers(_KINDS, size=count)
    for kind in np.unique(kinds).tolist():
        parts = (part[kinds == kind] for part in (means, swings, others, along, shares, sizes))
        changed[kinds == kind] += _change(kind, random, *parts)
    return changed


def _change(
    kind: int,
    random: np.random.Generator,
    means: Floats,
    swings: Floats,
    others: Floats,
    along: Floats,
    shares: Floats,
    sizes: Floats,
) -> Floats:
    count, period, _ = swings.shape
    chances = random.random((count, 1, 1))
    change: Floats
    match kind:
        case 0:  # An offset.
            change = along * sizes
        case 1:
            change = swings * shares
        case 2:
            change = means * shares / 5
        case 3:  # A pulse.
            since_start = (np.arange(period)[:, None] + random.integers(period, size=(count, 1, 1))) % period
            change = (since_start + 1 <= (period / 2 + 1) ** chances) * along * sizes * 2
        case 4:
            change = random.normal(size=(count, period, 1)) * along * sizes / 2
        case 5:  # Smoother, or sharper.
            smooth = (np.roll(swings, 1, axis=1) + np.roll(swings, -1, axis=1)) / 2
            change = (smooth - swings) * np.tanh(3 * shares) / 2
        case 6:  # The part above some level.
            heights = (swings * along).sum(axis=2, keepdims=True)
            change = np.maximum(heights - heights.max(axis=1, keepdims=True) * chances**2, 0) * along * shares * 2
        case 7:  # The size and phase of one of the stronger harmonics.
            spectra = np.fft.rfft(swings, axis=1)
            strengths = np.abs(spectra).sum(axis=2, keepdims=True) * random.random((*spectra.shape[:2], 1)) ** 3
            spectra *= (strengths == strengths.max(axis=1, keepdims=True)) * shares * (1 + 4j * (chances - 0.5))
            change = np.fft.irfft(spectra, period, axis=1)
        case 8:  # Part or all of the way to the other wave.
            change = (others - means - swings) * np.where(chances < 0.5, 1, np.abs(shares))
        case 9:  # An offset of the squared norm, which keeps its swing but not its rounding.
            waves = means + swings
            squares = (waves**2).sum(axis=2, keepdims=True)
            offsets = squares.min(axis=1, keepdims=True) * np.where(chances < 0.5, -2 * chances, np.tanh(shares))
            change = waves * (np.sqrt(1 + offsets / np.maximum(squares, 1e-30)) - 1)
        case 10:  # The same for the norm itself.
            norms = np.linalg.norm(means + swings, axis=2, keepdims=True)
            change = -(means + swings) * norms.min(axis=1, keepdims=True) * chances**0.5 / np.maximum(norms, 1e-15)
        case _:
            change = sinusoids(count, period, random) * along * sizes
    return change


def half_cycle_more(waves: Floats, sign: int) -> Floats:
    """Waves of two periods, with each harmonic faster by half a cycle in a period, or slower if `sign` is -1."""
    spectra = np.fft.rfft(waves, axis=1)
    spectra[:, 1:] = np.roll(spectra[:, 1:], sign, axis=1)
    spectra[:, 1] *= sign < 0  # The fastest harmonic cannot get faster, and must not come back as the slowest.
    return np.fft.irfft(spectra, waves.shape[1], axis=1)


def sinusoids(count: int, period: int, random: np.random.Generator) -> Floats:
    """Random sinusoids with whole cycles in the period. Slow ones are more likely."""
    chances, phases, slow = random.random((3, count, 1, 1))
    cycles = np.floor(np.where(slow < 0.5, (period / 2 + 1) ** chances, 1 + chances * period / 2))
    waves: Floats = np.sin(2 * np.pi * (cycles * np.arange(period)[:, None] / period + phases))
    return waves


def any_size(count: int, step: float, reach: float, random: np.random.Generator) -> Floats:
    """Random sizes. Each power of ten from a few steps to the full scale is equally likely."""
    return reach * (4 * step / reach) ** random.random((count, 1, 1))


def directions(means: Floats, random: np.random.Generator) -> Floats:
    """Unit vectors: along the mean, which changes the norm most, or along an axis, or in any direction."""
    radial, one_axis = random.random((2, len(means), 1, 1)) < 0.6
    vectors = random.normal(size=means.shape)
    vectors *= ~one_axis | (np.arange(3) == random.integers(3, size=one_axis.shape))
    vectors = np.where(radial & means.any(axis=2, keepdims=True), means * random.choice((-1, 1), radial.shape), vectors)
    units: Floats = vectors / np.linalg.norm(vectors, axis=2, keepdims=True)
    return units
