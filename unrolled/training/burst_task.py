"""Teaching the burst solver, from the start that ``merge`` gives it."""

from collections.abc import Iterator
from typing import Any

import torch
from torch import Tensor

from unrolled.core import Level, pyramid
from unrolled.core.burst_solver import BurstSolver, Joint
from unrolled.core.level import Grain
from unrolled.data.pairs import Pairs
from unrolled.ops.fourier import shape_of
from unrolled.ops.kernels import resample
from unrolled.physics.fusion import Fusion
from unrolled.pipeline.burst.companions import fitted
from unrolled.store.loading import load_model
from unrolled.training.joint_task import aligned_psnr
from unrolled.training.kernel_error import KernelError
from unrolled.training.task import PICTURES, Task


class BurstTask(Task):
    score_names = ("loss", "error_ratio", "psnr")

    def __init__(self, solver: BurstSolver) -> None:
        self.solver = solver
        self.first: Any = load_model("fast").module.requires_grad_(False)
        self.final: Any = load_model("camera").module.requires_grad_(False)
        self.deconvolver: Any = load_model("quick").module.requires_grad_(False)

    @torch.no_grad()
    def _start(self, pairs: Pairs, level: Level) -> Tensor:
        """The first frame's kernel is estimated alone. The others' are fitted to its picture."""
        reference, window = pairs.blurred[:1], level.kernel_shape
        own = self.first.to(reference.device)(reference, window)
        own = resample(own, window, (1, 1), -KernelError(own, pairs.kernel[:1]).shift)
        sharp = self.deconvolver.to(reference.device)(reference, own)
        return torch.cat((own, fitted(level, sharp, own.expand_as(pairs.kernel), 120)[1:]))

    def _restored(self, joint: Joint, level: Level) -> Tensor:
        fusion = Fusion.of(joint.state.data, joint.state.transfer, joint.variances)
        picture, kernel = fusion.as_one(level.canvas, level.shape, level.kernel_shape)
        grain = Grain(fusion.noise.minimum(level.noise[:1]), level.contrast[:1])
        # Through a cruder deconvolution, kernels would learn to make up for its faults.
        restored: Tensor = self.final.to(picture.device)(picture, kernel, grain)
        return restored

    def _solved(self, pairs: Pairs) -> tuple[Joint, Tensor]:
        level = pyramid.full_level(pairs.blurred, shape_of(pairs.kernel))
        joint = self.solver(level, self._start(pairs, level))
        return joint, self._restored(joint, level)

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        joint, restored = self._solved(pairs)
        error, decibels = (
            KernelError(joint.state.kernel, pairs.kernel),
            aligned_psnr(restored, pairs.sharp[:1], max(shape_of(pairs.kernel)) // 2),
        )
        return (
            2 * error.log_error().mean() - decibels / 5,
            error.error_ratio().mean()[None],
            decibels,
        )

    def losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        yield self.scores(pairs)[0].mean()

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        return {PICTURES: (pairs.blurred[:1], self._solved(pairs)[1], pairs.sharp[:1])}
