"""Several frames of one scene as one frame, which says all that they do.

The frames are a batch of spectra Y, with transfers K and weights w that sum to one:

    S = sqrt(sum w |K|^2),    Z = sum w conj(K) Y / S

Z is the scene blurred by S. If each w is inverse to its frame's variance, Z's noise is white.
"""

import math
from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.ops.fourier import Shape, around_origin, power, transfer


class Fusion(NamedTuple):
    gathered: Tensor
    """The sum of w conj(K) Y."""
    strength: Tensor
    """S squared."""
    noise: Tensor

    @classmethod
    def of(cls, spectra: Tensor, transfers: Tensor, variances: Tensor) -> "Fusion":
        precision = variances.reciprocal().sum(0, keepdim=True)
        weights = (variances * precision).reciprocal()
        gathered = ((weights * transfers.conj()) * spectra).sum(0, keepdim=True)
        strength = (weights * power(transfers)).sum(0, keepdim=True) + 1e-10
        return cls(gathered, strength, precision.rsqrt())

    def kernel(self, canvas: Shape, window: Shape) -> Tensor:
        """S, cut to a window."""
        whole = torch.fft.irfft2(self.strength.sqrt().to(self.gathered), s=canvas)
        kernel = around_origin(whole, window)
        return kernel / kernel.sum()

    def as_one(self, canvas: Shape, shape: Shape, window: Shape) -> tuple[Tensor, Tensor]:
        """Z and S, for frames of that shape whose kernels have that window."""
        rows, columns = (
            min(2 * n - 1, (size - 1) | 1) for n, size in zip(window, shape, strict=True)
        )
        kernel = self.kernel(canvas, (rows, columns))
        picture = torch.fft.irfft2(self.blurred_by(transfer(kernel, canvas)), s=canvas)
        return picture[..., : shape[0], : shape[1]], kernel

    def blurred_by(self, response: Tensor) -> Tensor:
        """Z, for S or for a transfer that is nearly S."""
        return self.gathered * (response / self.strength.maximum(power(response)))


def misfits(
    spectra: Tensor, transfers: Tensor, variances: Tensor, emphasis: Tensor, grid: Shape
) -> Tensor:
    """Each frame's variance, by how far it is from what the other frames predict of it."""
    own = (transfers.conj() * spectra / variances, power(transfers) / variances)
    gathered, strength = (part.sum(0, keepdim=True) - part for part in own)
    strength = strength.relu() + 1e-3
    surprise = power(strength * spectra - transfers * gathered) / (strength * (strength + own[1]))
    return (surprise * emphasis).mean((1, 2, 3), keepdim=True) / (emphasis.mean() * math.prod(grid))
