"""Random camera shake: a path, the time spent along it, and the lens's own small blur."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import interpolate, ndimage, signal

from unrolled.errors import UnrolledError

_SAMPLES = 600


def _inertial(random: Generator) -> np.ndarray:
    """A hand whose velocity wanders, and forgets its past at a random rate."""
    memory = np.exp(-random.uniform(1, 14) / _SAMPLES)
    velocity = signal.lfilter([1], [1, -memory], random.normal(size=(2 * _SAMPLES, 2)), axis=0)
    velocity = ndimage.gaussian_filter1d(velocity[_SAMPLES:], random.uniform(2, 30), axis=0)
    return np.cumsum(velocity - random.uniform(0, 1) * velocity.mean(0), axis=0)


def _spline(random: Generator) -> np.ndarray:
    """A smooth curve through a few random points; two points make a straight streak."""
    points = random.normal(size=(random.integers(2, 7), 2))
    if random.random() < 0.5:
        points = points.cumsum(0)
    curve = interpolate.CubicSpline(np.linspace(0, 1, len(points)), points, bc_type="natural")
    return curve(np.linspace(0, 1, _SAMPLES))


def _tremor(random: Generator) -> np.ndarray:
    """A few oscillations about a drift. The hand slows at each turn, and leaves a bright spot."""
    time = np.linspace(0, 1, _SAMPLES)[:, None, None]
    cycles = random.uniform(0.3, 3.5, (4, 1))
    waves = np.sin(2 * np.pi * (cycles * time + random.random((4, 2)))) / cycles
    path = (waves * random.normal(size=(4, 2))).sum(1) + 2 * time[:, 0] * random.normal(size=2)
    return path @ (np.eye(2) + 0.5 * random.normal(size=(2, 2)))


def _jerks(random: Generator) -> np.ndarray:
    """Straight moves with sharp corners. Held out of training, to test generalisation."""
    corners = random.normal(size=(random.integers(3, 7), 2)).cumsum(0)
    times = np.concatenate(([0], random.uniform(0.3, 1, len(corners) - 1).cumsum()))
    samples = np.linspace(0, times[-1], _SAMPLES)
    return np.stack([np.interp(samples, times, axis) for axis in corners.T], axis=1)


FAMILIES: dict[str, Callable[[Generator], np.ndarray]] = {
    "inertial": _inertial,
    "spline": _spline,
    "tremor": _tremor,
    "jerks": _jerks,
}


def check_family(family: str) -> None:
    if family not in FAMILIES:
        raise UnrolledError(f"a shake family is one of {', '.join(FAMILIES)}, not '{family}'")


def shake_path(random: Generator, extent: float, family: str) -> np.ndarray:
    """Positions (down, right) about the origin, which span ``extent`` pixels."""
    path = FAMILIES[family](random)
    path -= (path.min(0) + path.max(0)) / 2
    path *= extent / np.ptp(path, axis=0).max()
    return path + random.uniform(-0.5, 0.5, 2) if extent >= 1 else path


def dwell_times(random: Generator) -> np.ndarray:
    """The hand's speed is uneven, so each position of a path has its own weight."""
    dwell = ndimage.gaussian_filter1d(random.normal(size=_SAMPLES), random.uniform(8, 70))
    return np.exp(random.uniform(0, 1.1) * (dwell - dwell.mean()) / dwell.std())


def _lens_width(random: Generator, extent: float) -> float:
    if extent < 1:
        return 0.0
    return random.uniform(0.1, 0.6) if random.random() < 0.9 else random.uniform(0.6, 1.3)


def path_kernel(path: np.ndarray, dwell: np.ndarray, window: int, lens: float) -> np.ndarray:
    pixels = np.arange(window) - window // 2
    rows, columns = (np.maximum(0, 1 - np.abs(pixels - axis[:, None])) for axis in path.T)
    kernel = np.einsum("ti,tj->ij", rows * dwell[:, None], columns)
    kernel = ndimage.gaussian_filter(kernel, lens, mode="constant")
    return (kernel / kernel.sum()).astype(np.float32)


def shake_kernel(random: Generator, window: int, extent: float, family: str) -> np.ndarray:
    """A kernel in a square ``window``, whose path spans ``extent`` pixels."""
    path = shake_path(random, min(extent, window - 3), family)
    return path_kernel(path, dwell_times(random), window, _lens_width(random, extent))


def drifting_kernels(
    random: Generator, window: int, extent: float, family: str, drift: float, centred: bool
) -> np.ndarray:
    """The kernels at two sides of a crop, whose paths differ by ``drift`` times the extent."""
    extent = min(extent, window - 3)
    path, dwell = shake_path(random, extent, family), dwell_times(random)
    path -= centred * np.average(path, axis=0, weights=dwell)
    turn = shake_path(random, drift * extent / 2, "spline")
    turn -= np.average(turn, axis=0, weights=dwell)
    lens = _lens_width(random, extent)
    return np.stack([path_kernel(path + side * turn, dwell, window, lens) for side in (-1, 1)])


def spoil_kernel(random: Generator, kernel: np.ndarray) -> np.ndarray:
    """Give a kernel an estimate's faults: a bent path, wrong weights, lost tails, some haze."""
    severity = random.uniform(0, 1) ** 2

    def smooth_noise(width: float) -> np.ndarray:
        field = ndimage.gaussian_filter(random.normal(size=kernel.shape), width)
        return field / field.std()

    grid = np.indices(kernel.shape).astype(float)
    for axis in grid:
        bend = smooth_noise(4)
        axis += 0.6 * severity * (bend - (bend * kernel).sum())
    spoilt = ndimage.map_coordinates(kernel, grid, order=3)
    spoilt = ndimage.gaussian_filter(spoilt, random.uniform(0, 0.4 + 0.3 * severity))
    spoilt *= np.exp((0.04 + 0.3 * severity) * smooth_noise(random.uniform(0.5, 3)))
    height = np.square(kernel).sum()
    spoilt = np.maximum(spoilt - random.uniform(0, 0.03 + 0.12 * severity) * height, 0)
    haze = np.maximum(smooth_noise(0.8) - 1, 0) * ndimage.gaussian_filter(kernel, 4)
    spoilt += random.uniform(0, 0.08) * severity * haze / (haze.sum() + 1e-12)
    return (spoilt / spoilt.sum()).astype(np.float32)
