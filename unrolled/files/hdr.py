"""The two curves of ITU-R BT.2100, between stored values and light, both from zero to one."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

_M1, _M2, _C1, _C2, _C3 = 2610 / 16384, 2523 / 32, 3424 / 4096, 2413 / 128, 2392 / 128
_A, _B, _C = 0.17883277, 0.28466892, 0.55991073


class Curve(NamedTuple):
    to_light: Callable[[np.ndarray], np.ndarray]
    to_values: Callable[[np.ndarray], np.ndarray]


def _pq_light(values: np.ndarray) -> np.ndarray:
    root = values ** (1 / _M2)
    return ((root - _C1).clip(0) / (_C2 - _C3 * root)) ** (1 / _M1)


def _pq_values(light: np.ndarray) -> np.ndarray:
    return ((_C1 + _C2 * light**_M1) / (1 + _C3 * light**_M1)) ** _M2


def _hlg_light(values: np.ndarray) -> np.ndarray:
    return np.where(values <= 0.5, values**2 / 3, (np.exp((values - _C) / _A) + _B) / 12)


def _hlg_values(light: np.ndarray) -> np.ndarray:
    return np.where(
        light <= 1 / 12, np.sqrt(3 * light), _A * np.log((12 * light).clip(1) - _B) + _C
    )


HDR_CURVES = {16: Curve(_pq_light, _pq_values), 18: Curve(_hlg_light, _hlg_values)}
"""By their numbers in ITU-T H.273."""
