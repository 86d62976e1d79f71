"""Deconvolution at a lower resolution, which is enough for colour."""

from torch import Tensor, nn
from torch.nn import functional

from unrolled.ops.fourier import shape_of
from unrolled.ops.kernels import reduce


class Reduced(nn.Module):
    """Restores only what survives a reduction by ``factor``; finer detail passes unchanged."""

    def __init__(self, deconvolver: nn.Module, factor: int = 2) -> None:
        super().__init__()
        self.deconvolver, self.factor = deconvolver, factor

    def forward(self, blurred: Tensor, kernel: Tensor) -> Tensor:
        height, width = shape_of(blurred)
        small, kernel = (
            functional.avg_pool2d(blurred, self.factor, ceil_mode=True),
            reduce(kernel, self.factor),
        )
        if any(k > s for k, s in zip(shape_of(kernel), shape_of(small), strict=True)):
            return blurred
        change = self.deconvolver(small, kernel) - small
        change = functional.interpolate(change, scale_factor=self.factor, mode="bilinear")
        return blurred + change[..., :height, :width]
