"""The loop that the final deconvolutions share."""

from collections.abc import Sequence
from dataclasses import replace

import torch
from torch import Tensor, nn

from unrolled.core import pyramid
from unrolled.core.numbers import release
from unrolled.core.schedules import Tick
from unrolled.core.state import State
from unrolled.ops import images
from unrolled.ops.fourier import shape_of


def by_channel(blurred: Tensor, kernel: Tensor) -> tuple[Tensor, Tensor]:
    """Fold channels into the batch, and give each its picture's kernel."""
    batch, channels = blurred.shape[:2]
    kernels = kernel.reshape(-1, 1, *shape_of(kernel)).expand(batch, -1, -1, -1)
    return blurred.flatten(0, 1)[:, None], kernels.repeat_interleave(channels, dim=0)


class Deconvolver(nn.Module):
    """Restores a picture whose kernel is known, by running an image step again and again.

    Args:
        step: a module with ``forward(state, level, at) -> State``.
        iterations: how many times to run it.
        chroma: if given, the step sees only the luminance of a colour picture, and this
            cheaper deconvolution restores the colour.
        learn: the schedules to train, by dotted name.
    """

    def __init__(
        self,
        step: nn.Module,
        iterations: int,
        chroma: nn.Module | None = None,
        learn: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.step, self.iterations, self.chroma = step, iterations, chroma
        release(self, learn)

    def forward(self, blurred: Tensor, kernel: Tensor, sample: Tensor | None = None) -> Tensor:
        """Restore pictures (batch, channels, height, width), with one kernel or one each.

        Noise and contrast are measured on ``sample`` if it is given, so that the tiles of one
        photograph are all treated alike.
        """
        sample = blurred if sample is None else sample
        if self.chroma is None or blurred.shape[1] != 3:
            planes, kernels = by_channel(blurred, kernel)
            return self._restore(
                planes, kernels, by_channel(sample, kernel)[0], blurred.shape[1]
            ).view_as(blurred)
        luma = images.luminance(blurred)
        sharp = self._restore(blurred, by_channel(luma, kernel)[1], images.luminance(sample))
        red, blue = self.chroma(blurred[:, ::2] - luma, kernel).split(1, dim=1)
        green = -(images.LUMA[0] * red + images.LUMA[2] * blue) / images.LUMA[1]
        return sharp + torch.cat((red, green, blue), dim=1)

    def _restore(
        self, blurred: Tensor, kernel: Tensor, sample: Tensor, channels: int = 1
    ) -> Tensor:
        level = replace(pyramid.full_level(blurred, shape_of(kernel), sample), channels=channels)
        state = State.start(level, kernel)
        for iteration in range(self.iterations):
            if iteration:
                state = state.refilled(level)
            state = self.step(state, level, Tick(0, iteration))
        return level.crop(state.image).contiguous()
