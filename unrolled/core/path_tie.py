"""One camera path for the kernels of many patches (after Whyte et al. 2012, Hirsch et al. 2011)."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn

from unrolled.core.numbers import release
from unrolled.core.schedules import Schedule, Tick, as_uniform
from unrolled.ops import kernels
from unrolled.physics.camera_path import CameraPath, spots, window_offsets

_FIRST_SMOOTHING, _LAST_VARIANCE = 1 / 21, 0.15  # Of the window; in pixels squared.
_OVERSTEP = 1.6


class PathTie(nn.Module):
    """Fits a ``CameraPath`` to the kernels of patches.

    At a place p, in half diagonals from the centre, a turn that shifts the centre by t and rolls
    a corner by r moves the picture by ``(I + perspective p p^T) t + r p_perpendicular``. Each
    kernel is taken as a mixture of spots, one for each pose, over a flat ``background`` of haze.
    Expectation-maximisation fits the poses, from smooth to sharp. A patch counts by

        clarity^emphasis agreement^consensus evidence^0.2,

    so that sky, bare walls and things that moved borrow from the rest. ``spot`` is a spot's least
    standard deviation.
    """

    def __init__(
        self,
        perspective: Schedule | float,
        background: Schedule | float,
        emphasis: Schedule | float,
        consensus: Schedule | float,
        spot: Schedule | float,
        poses: int = 64,
        steps: int = 30,
        learn: Sequence[str] = (),
    ) -> None:
        super().__init__()
        self.perspective, self.background = as_uniform(perspective), as_uniform(background)
        self.emphasis, self.consensus = as_uniform(emphasis), as_uniform(consensus)
        self.spot, self.poses, self.steps = as_uniform(spot), poses, steps
        release(self, learn)

    @torch.no_grad()
    def _first_poses(self, kernel: Tensor, places: Tensor, trust: Tensor) -> Tensor:
        """Drawn, with no roll, from a clear and central kernel that others resemble."""
        offsets = window_offsets(kernel.shape[-1], kernel)
        smoothing = spots(offsets, offsets, 1.0)
        smooth = nn.functional.normalize((smoothing @ kernel @ smoothing).flatten(1))
        likeness = (smooth @ smooth.T).topk(min(4, len(kernel))).values.mean(1)
        merit = likeness.square() * trust * (1 - 0.3 * places.norm(dim=1))
        running = kernel.index_select(0, merit.argmax()[None]).flatten().cumsum(0)
        count = torch.arange(self.poses, device=kernel.device)
        drawn = torch.searchsorted(running, ((count + 0.5) / self.poses).to(running))
        drawn, turns = drawn.clamp(max=len(running) - 1), 2.4 * count.to(kernel)
        down = offsets[drawn // len(offsets)] + 0.3 * turns.cos()
        right = offsets[drawn % len(offsets)] + 0.3 * turns.sin()
        return torch.stack((down, right, 0 * down), dim=1)

    def forward(self, kernel: Tensor, places: Tensor, evidence: Tensor) -> CameraPath:
        """Kernels (patches, 1, side, side), their places (patches, 2), and their evidence."""
        at, side = Tick(), kernel.shape[-1]
        clarity = kernels.total(kernel * (kernel > kernels.total(kernel.square()) / 2))
        trust = (clarity ** self.emphasis(at) * evidence.clamp(max=2) ** 0.2).flatten()
        kernel = kernels.project((kernel - 0.02 * kernels.peak(kernel)).relu())
        kernel, offsets = kernels.centred(kernel)[:, 0], window_offsets(side, kernel)
        poses, least = self._first_poses(kernel, places, trust), self.spot(at).square()
        path = CameraPath(poses, 0 * poses[:, 0] + 1 / self.poses, least, self.perspective(at))
        levers, shifts = path.levers(places), torch.zeros_like(places[:, None])
        for step in range(1, self.steps + 1):
            extra = (_FIRST_SMOOTHING * side * (1 - step / self.steps)) ** 2 + _LAST_VARIANCE
            smoothing = spots(offsets, offsets, extra)
            seen, centres = smoothing @ kernel @ smoothing, path.poses @ levers.mT + shifts
            bells = spots(offsets, centres, path.variance + extra)
            drawn = (bells[:, :, 0] * path.shares[:, None]).mT @ bells[:, :, 1]
            ratio = seen / (drawn + self.background(at) * kernels.total(drawn.square()) + 1e-9)
            # What each pose explains of each kernel: its mass, and its first and second moments.
            others = torch.stack((bells[:, :, 1] @ ratio.mT, bells[:, :, 0] @ ratio), dim=2)
            profiles = bells * others * path.shares[:, None, None]
            apart, masses = offsets - centres[..., None], profiles[:, :, 0].sum(2) + 1e-9
            pulls, spreads = (profiles * apart).sum(3), (profiles * apart.square()).sum((2, 3))
            # A kernel is known only up to a shift, so each has its own.
            moved = pulls.sum(1, keepdim=True) / masses.sum(1)[:, None, None]
            pulls, shifts = pulls - masses[..., None] * moved, shifts + _OVERSTEP * moved
            agreement = torch.cosine_similarity(drawn.flatten(1), seen.flatten(1)).clamp(min=1e-3)
            weights = trust * agreement ** (self.consensus(at) * (1 + step / self.steps)) + 1e-12
            weights = weights / weights.sum()
            masses = masses * weights[:, None]
            inertia = torch.einsum("pn,pad,pae->nde", masses, levers, levers)
            inertia = inertia + 0.01 * masses.sum(0)[:, None, None] * torch.eye(3).to(kernel)
            force = torch.einsum("p,pad,pna->nd", weights, levers, pulls)
            poses = path.poses + _OVERSTEP * torch.linalg.solve_ex(inertia, force).result
            # A soft lens widens every spot. Until the poses are in place, so would their errors.
            variance = (weights @ spreads).sum() / (2 * masses.sum()) - extra
            variance = (0.6 * variance).maximum(least) if 2 * step > self.steps else least
            path = CameraPath(poses, masses.sum(0) / masses.sum(), variance, path.perspective)
        return path
