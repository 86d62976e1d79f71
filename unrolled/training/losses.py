"""Losses. A kernel is known only up to a shift, so each aligns before it compares.

A loss is called as ``loss(state, level, pairs)``, and gives one value for each picture.
"""

import torch
from torch import Tensor, nn

from unrolled.core import Deconvolver, Geometric, Level, Soft, State
from unrolled.data.pairs import Pairs
from unrolled.non_blind.half_quadratic import ShrinkageStep
from unrolled.ops.alignment import peak_position
from unrolled.ops.borders import extend
from unrolled.ops.fourier import translation
from unrolled.ops.images import luminance, resize
from unrolled.ops.kernels import centre_of_mass
from unrolled.training.kernel_error import KernelError


def _spectrum(image: Tensor, level: Level) -> Tensor:
    return torch.fft.rfft2(extend(resize(luminance(image), level.shape), level.canvas))


def _image_error(image: Tensor, truth: Tensor, level: Level, shift: Tensor) -> Tensor:
    """An image less the truth, given as a spectrum and moved by ``shift``, away from borders."""
    moved = level.invert(truth * translation(shift, level.canvas))
    error = level.crop(image) - level.crop(moved)
    top, left = (size // 4 for size in level.kernel_shape)
    return error[..., top : level.shape[0] - top, left : level.shape[1] - left]


def _gradient_energy(error: Tensor) -> Tensor:
    down, right = (error.diff(dim=axis).square().mean((1, 2, 3)) for axis in (-2, -1))
    return down + right


class ErrorRatioLoss(nn.Module):
    """A weighted sum of the logarithms of three errors.

    They are those of the kernel, of the solver's own image, and of what a plain deconvolution
    restores with the kernel; ``fidelity`` is that deconvolution's weight on the data.
    """

    def __init__(
        self,
        image_weight: float = 0.0,
        kernel_weight: float = 1.0,
        restoration_weight: float = 0.0,
        fidelity: float = 500.0,
    ) -> None:
        super().__init__()
        self.image_weight, self.kernel_weight = image_weight, kernel_weight
        self.restoration_weight = restoration_weight
        step = ShrinkageStep(Soft(), fidelity, Geometric(4.0, 2.0))
        self.restore = Deconvolver(step, iterations=5)

    def forward(self, state: State, level: Level, pairs: Pairs) -> Tensor:
        comparison = KernelError(state.kernel, pairs.kernel, level.scale)
        loss = comparison.log_error() * 2
        # Shifts are free, so without this a network learns to push the kernel out of its window.
        loss = loss + 10 * (centre_of_mass(state.kernel) / max(level.kernel_shape)).square().sum(1)
        loss = self.kernel_weight * loss
        if not (self.restoration_weight or self.image_weight):
            return loss
        truth = _spectrum(pairs.sharp.clamp(max=1.2), level)
        if self.restoration_weight:
            error = self.restoration_error(state.kernel, truth, level)
            loss = loss + self.restoration_weight * (error * 1e3 + 0.02).log()
        if self.image_weight:
            error = _image_error(state.image, truth, level, comparison.shift)
            energy = _gradient_energy(error) + error.square().mean((1, 2, 3))
            loss = loss + self.image_weight * (energy * 1e3 + 0.1).log()
        return loss

    def restoration_error(self, kernel: Tensor, truth: Tensor, level: Level) -> Tensor:
        restored = self.restore(level.picture, kernel)
        match = _spectrum(restored, level) * truth.conj() * level.gradient_power.sqrt()
        error = _image_error(restored, truth, level, peak_position(match, level.canvas))
        return error.square().mean((1, 2, 3))


class SquaredErrorLoss(nn.Module):
    """Zuo et al.'s (2015) loss: the kernel's squared error plus a multiple of the gradients'."""

    def __init__(self, gradient_weight: float = 1.0) -> None:
        super().__init__()
        self.gradient_weight = gradient_weight

    def forward(self, state: State, level: Level, pairs: Pairs) -> Tensor:
        comparison = KernelError(state.kernel, pairs.kernel, level.scale)
        error = _image_error(
            state.image, _spectrum(pairs.sharp.clamp(max=1.2), level), level, comparison.shift
        )
        return comparison.squared_error() + self.gradient_weight * _gradient_energy(error)


def psnr(restored: Tensor, sharp: Tensor, floor: float = 1e-5) -> Tensor:
    """For each picture. ``floor`` caps it, so that a nearly flat one cannot dominate a batch."""
    # Light beyond white is no error: the picture is clipped when it is stored.
    restored = torch.where(sharp >= 1, restored.clamp(max=1), restored)
    return -10 * ((restored - sharp.clamp(max=1)).square().mean((1, 2, 3)) + floor).log10()


def restoration_loss(restored: Tensor, sharp: Tensor) -> Tensor:
    """Less PSNR in bels, and a little for the light beyond white, which explains the trails."""
    beyond = ((restored - sharp).abs() * (sharp > 1)).mean()
    return -psnr(restored, sharp, floor=5e-5).mean() / 10 + beyond
