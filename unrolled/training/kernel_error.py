"""Comparing kernels, which are known only up to a shift."""

import torch
from torch import Tensor

from unrolled.ops.alignment import multiplicity, peak_position
from unrolled.ops.differences import gradient_power
from unrolled.ops.fourier import Shape, fast_size, frequencies, power, transfer, translation


def _scaled_transfer(kernel: Tensor, grid: Shape, scale: tuple[float, float]) -> Tensor:
    """The spectrum that a full-size kernel has on a level of the given scale."""
    waves = []
    for axis, angles in enumerate(frequencies(grid, kernel)):
        size = kernel.shape[axis - 2]
        offsets = (torch.arange(size, device=kernel.device) - size // 2) * scale[axis]
        waves.append(torch.exp(-1j * angles.reshape(-1, 1) * offsets))
    return waves[0] @ kernel.to(waves[0].dtype) @ waves[1].T


class KernelError:
    """An estimated kernel beside the true one, on a small spectrum, with the shift found.

    Args:
        noise_ratio: noise variance over gradient variance, which sets the Wiener filter.
    """

    def __init__(
        self,
        estimate: Tensor,
        truth: Tensor,
        scale: tuple[float, float] = (1.0, 1.0),
        noise_ratio: float = 0.005,
    ) -> None:
        rows, columns = (fast_size(max(16, 2 * size)) for size in estimate.shape[-2:])
        self.grid, self.noise_ratio = (rows, columns), noise_ratio
        self.roughness = gradient_power(self.grid, estimate) + 0.004
        self.counts = multiplicity(self.grid, estimate)
        self.estimate = transfer(estimate, self.grid)
        truth = _scaled_transfer(truth, self.grid, scale)
        self.sensitivity = 1 / (self.roughness * (power(truth) + noise_ratio * self.roughness))
        self.shift = peak_position(self.estimate.conj() * truth * self.sensitivity, self.grid)
        self.truth = truth * translation(-self.shift, self.grid)

    def _wiener(self, spectrum: Tensor) -> Tensor:
        return spectrum.conj() * (power(spectrum) + self.noise_ratio * self.roughness).reciprocal()

    def _expected_error(self, spectrum: Tensor) -> Tensor:
        wiener = self._wiener(spectrum)
        error = power(1 - wiener * self.truth) / self.roughness + self.noise_ratio * power(wiener)
        return (error * self.counts).mean((1, 2, 3))

    def error_ratio(self) -> Tensor:
        """A Wiener filter's expected error with the estimate, over that with the truth."""
        return self._expected_error(self.estimate) / self._expected_error(self.truth)

    def excess(self) -> Tensor:
        """The error ratio less one, to second order about the truth.

        Unlike the ratio it is convex, and so has no false minimum at "no blur".
        """
        error = power(self.estimate - self.truth) * self.sensitivity * self.counts
        return error.mean((1, 2, 3)) / self._expected_error(self.truth)

    def log_error(self) -> Tensor:
        """Zero for the truth. The ratio punishes haze, and the excess a kernel that is too thin."""
        return (self.error_ratio().log() + (3 * self.excess()).log1p()) / 2

    def squared_error(self) -> Tensor:
        error = power(self.estimate - self.truth) * self.counts
        return error.sum((1, 2, 3)) / (self.grid[0] * self.grid[1])
