"""Proximal maps. Each minimises ``(w - value)^2 / 2 + weight * penalty(w)`` over ``w``."""

import torch
from torch import Tensor

from unrolled.ops.gates import log_ratio, smoothness, step_gate

_TINY = 1e-12


def soft(value: Tensor, weight: Tensor) -> Tensor:
    """For the penalty ``|w|``."""
    return value - torch.clamp(value, -weight, weight)


def hard(value: Tensor, weight: Tensor) -> Tensor:
    """For the penalty that counts non-zeros."""
    return value * step_gate(value.abs(), (2 * weight).sqrt())


def gst_threshold(weight: Tensor, exponent: Tensor) -> Tensor:
    """The magnitude at which ``gst`` leaves zero (Zuo et al. 2013, 2015)."""
    jump = (2 * weight * (1 - exponent)).clamp(min=_TINY) ** (1 / (2 - exponent))
    threshold = jump + weight * exponent * jump ** (exponent - 1)
    return torch.where(exponent < 1, threshold, weight)


def gst(value: Tensor, weight: Tensor, exponent: Tensor, steps: int = 1) -> Tensor:
    """Generalised shrinkage-thresholding, for the penalty ``|w|^p`` with p in [-1, 1].

    Above the threshold it takes ``steps`` fixed-point steps ``w <- |value| - weight p w^(p-1)``.
    A negative p enlarges what survives, which sharpens edges.
    """
    threshold = gst_threshold(weight, exponent)
    magnitude = value.abs()
    if (width := smoothness()) and steps == 1:  # One logarithm serves the gate and the power.
        above, at_threshold = log_ratio(magnitude, threshold), (threshold + 1e-8) ** (exponent - 2)
        power = (above.relu() * (exponent - 2)).exp()
        kept = torch.addcmul(value, value * power, -weight * exponent * at_threshold)
        return kept * (above / width).sigmoid()
    # Values that will be zeroed are lifted first, so that no power of zero is differentiated.
    start = torch.maximum(magnitude, threshold.detach().clamp(min=1e-8))
    shrunk = start
    for _ in range(steps):
        slope = (shrunk.clamp(min=1e-8).log() * (exponent - 1)).exp()
        shrunk = start - weight * exponent * slope
    return value.sign() * shrunk * step_gate(magnitude, threshold)
