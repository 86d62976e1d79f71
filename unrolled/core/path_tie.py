"""One camera path for the kernels of many patches (after Whyte et al. 2012, Hirsch et al. 2011)."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.core.schedules import Schedule, Tick, as_schedule, release
from unrolled.ops import kernels
from unrolled.ops.fourier import fast_size, shape_of, translation

_MOST_ROLLS = 25


def _warped(kernel: Tensor, matrices: Tensor) -> Tensor:
    """``k(A u)`` for square kernels, with A given for (down, right)."""
    theta = functional.pad(matrices.flip(1, 2), (0, 1))
    grid = functional.affine_grid(theta, list(kernel.shape), align_corners=False)
    return kernels.project(functional.grid_sample(kernel, grid, "bicubic", align_corners=False))


class PathTie(nn.Module):
    """Pulls each patch's kernel towards what one path predicts there.

    At a place p, in half diagonals from the centre, a turn that shifts the centre by t and rolls
    a corner by r moves the picture by ``(I + perspective p p^T) t + r p_perpendicular``. A density
    over (t, r) is fitted to all kernels by ``steps`` rounds of Richardson-Lucy. A patch then moves
    towards it by ``pull / (pull + evidence^emphasis)``, so that sky borrows and edges do not.
    """

    def __init__(
        self,
        pull: Schedule | float,
        emphasis: Schedule | float,
        perspective: Schedule | float,
        steps: int = 16,
        learn: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.pull, self.emphasis = as_schedule(pull), as_schedule(emphasis)
        self.perspective, self.steps = as_schedule(perspective), steps
        release(self, learn)

    def forward(self, kernel: Tensor, places: Tensor, evidence: Tensor, at: Tick) -> Tensor:
        """Kernels (patches, 1, side, side), their places (patches, 2), and their evidence."""
        kernel = kernels.centred(kernel)
        stretch = (
            torch.eye(2).to(places) + self.perspective(at) * places[:, :, None] * places[:, None]
        )
        with torch.no_grad():
            fitted = self._fitted(_warped(kernel, stretch), places, evidence)
        tied = _warped(fitted, torch.linalg.inv_ex(stretch).inverse)
        pull = self.pull(at)
        return torch.lerp(kernel, tied, pull / (pull + evidence ** self.emphasis(at)))

    def _fitted(self, kernel: Tensor, places: Tensor, evidence: Tensor) -> Tensor:
        side = kernel.shape[-1]
        grid, count = (fast_size(side + side // 3),) * 2, min(_MOST_ROLLS, side // 2 | 1)
        rolls = torch.linspace(-0.35 * side, 0.35 * side, count).to(places) * (count > 1)
        across = torch.stack((places[:, 1], -places[:, 0]), dim=1)
        moves = translation((across[:, None] * rolls[:, None]).flatten(0, 1), grid)
        moves = moves.view(len(places), count, *shape_of(moves))
        weights = evidence.sqrt() / evidence.sqrt().sum()
        backwards = moves.conj() * weights
        observed = functional.pad(kernel[:, 0], (0, grid[1] - side, 0, grid[0] - side))
        floor = 0.02 * kernels.total(observed.square())

        def rendered(density: Tensor) -> Tensor:
            return torch.fft.irfft2((moves * torch.fft.rfft2(density)).sum(1), s=grid).relu()

        def gathered(planes: Tensor) -> Tensor:
            return torch.fft.irfft2(
                (backwards * torch.fft.rfft2(planes)[:, None]).sum(0), s=grid
            ).relu()

        # A pose must be seen in every patch, so the start is their geometric mean.
        density = gathered((observed / floor + 1).log()).expm1()
        density = density / density.sum().clamp(min=1e-12)
        for _ in range(self.steps):
            density = density * gathered((observed + floor) / (rendered(density) + floor)).square()
            density = density / density.sum().clamp(min=1e-12)
        return kernels.project(rendered(density)[:, None, :side, :side])
