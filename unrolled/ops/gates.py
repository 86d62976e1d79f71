"""Thresholds: exact in use, and smooth while a solver is trained through them.

An edge that crosses a threshold changes all that follows, and a step's derivative cannot see it.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import torch
from torch import Tensor
from torch.nn import functional

_TINY = 1e-12


class _Setting(threading.local):
    width = 0.0


_setting = _Setting()


@contextmanager
def smooth_thresholds(width: float = 0.125) -> Iterator[None]:
    """Within this, each step is as steep as ``sigmoid(log(magnitude / threshold) / width)``."""
    before, _setting.width = _setting.width, width
    try:
        yield
    finally:
        _setting.width = before


def smoothness() -> float:
    """The width in force; zero is exact."""
    return _setting.width


def log_ratio(magnitude: Tensor, threshold: Tensor) -> Tensor:
    return (magnitude + 1e-9).log() - (threshold + _TINY).log()


def step_gate(magnitude: Tensor, threshold: Tensor) -> Tensor:
    """One above ``threshold`` and zero elsewhere, for a magnitude that is not negative."""
    if width := smoothness():
        # With a sigmoid's tail, a threshold above every edge would still let them all leak through.
        rise = functional.hardtanh(log_ratio(magnitude, threshold) / (6 * width) + 0.5, 0, 1)
        return rise.square() * (3 - 2 * rise)
    gate = (magnitude > threshold).to(magnitude.dtype)
    if not (torch.is_grad_enabled() and threshold.requires_grad):
        return gate
    # A slope for the threshold alone, which serves over a stage or two. With an exact forward
    # pass, one for the magnitude too compounds and explodes.
    smooth = torch.sigmoid(4 * (magnitude.detach() / (threshold + _TINY) - 1))
    return gate + (smooth - smooth.detach())
