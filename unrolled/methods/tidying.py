"""Two steps on the kernel that none of the papers has. See docs/methods/README.md."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.core import Level, Schedule, State, Tick, as_schedule
from unrolled.ops.kernels import peak, project
from unrolled.ops.precision import full_precision


def _smoothed(kernel: Tensor) -> Tensor:
    """By the filter (1, 2, 1) / 4, down and across."""
    return functional.avg_pool2d(functional.avg_pool2d(kernel, 2, 1, 1), 2, 1)


class Tidying(nn.Module):
    """Join a kernel's specks, and fade what lies away from its path. With S a small blur:

        k <- k + (smoothing - sharpening) (S k - k)
        k <- k n^2 / (n^2 + isolation^2),    n = S S k over its peak

    A plain floor would also cut the faint parts of the path; this asks what lies around them.
    """

    def __init__(
        self,
        smoothing: Schedule | float,
        sharpening: Schedule | float,
        isolation: Schedule | float,
    ) -> None:
        super().__init__()
        self.smoothing, self.sharpening = as_schedule(smoothing), as_schedule(sharpening)
        self.isolation = as_schedule(isolation)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        share = (self.smoothing.on(level, at) - self.sharpening.on(level, at)).clamp(max=1)
        kernel = torch.lerp(state.kernel, _smoothed(state.kernel), share).relu()
        near = _smoothed(_smoothed(kernel))
        near = (near / peak(near).clamp(min=1e-12)).square()
        fade = near / (near + self.isolation.on(level, at).square() + 1e-12)
        return state.replace(kernel=project(kernel * fade))


class Softening(nn.Module):
    """Blur the kernel by a Gaussian of this ``width``, in the level's pixels.

    A coarse level leaves a spike where it cannot tell blur from none, and finer levels would build
    on it. A kernel that is too soft forgets that, and makes the first edges sharper.
    """

    def __init__(self, width: Schedule | float) -> None:
        super().__init__()
        self.width = as_schedule(width)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        width = self.width.on(level, at).to(state.kernel.dtype)
        places = (torch.arange(size, device=width.device) for size in level.kernel_shape)
        down, across = ((-((p - p[:, None]) / width).square() / 2).exp() for p in places)
        with full_precision(state.kernel):
            return state.replace(kernel=project(down @ state.kernel @ across))
