"""The kernel step of ``night``, which is also shown a light trail. See docs/methods/default.md."""

from typing import Any

import torch

from unrolled.core import Level, State, Tick
from unrolled.methods.default import KernelStep
from unrolled.networks.layers import stack_planes
from unrolled.networks.stage_networks import KernelNetwork
from unrolled.ops import kernels
from unrolled.ops.alignment import find_shift
from unrolled.ops.fourier import shape_of
from unrolled.ops.precision import full_precision


class GuidedKernelStep(KernelStep):
    """A second network sees the level's ``hint``, moved onto the rough kernel.

    A trail has the kernel's shape but seldom its weights. So it mainly opens the support, and
    takes the fit's place only where the edges say little.
    """

    def __init__(self, guide_width: int = 32, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.guide_width = guide_width
        self.guide = KernelNetwork(inputs=10, outputs=4, width=guide_width)

    def forward(self, state: State, level: Level, at: Tick) -> State:
        problem, rough, planes = self.rough_fit(state, level, at)
        hint = torch.zeros_like(rough) if level.hint is None else level.hint
        vote = kernels.total(hint)
        with torch.no_grad(), full_precision(hint):
            shift = find_shift(hint, rough.relu() + state.kernel)
            trail = kernels.resample(hint, shape_of(hint), (1, 1), shift) * (vote > 0)
        height, norm = (kernels.total(k.square()) + 1e-8 for k in (trail, state.kernel))
        likeness = kernels.total(trail * state.kernel) / (height * norm).sqrt()
        shown = (torch.asinh(4 * trail / height) / 2, 4 * (vote - 0.6).relu(), 2 * likeness - 1)
        guidance = 2 * self.guide(stack_planes(planes, *shown, (height / norm + 0.05).log() / 2))
        openness, correction = (self.network(planes) + guidance[:, :2]).split(1, dim=1)
        kernel = self.second_fit(state, problem, rough, planes, openness, correction, level, at)
        share = (guidance[:, 2:3].mean((2, 3), keepdim=True) * 2 - 2.5).sigmoid() * (vote > 0)
        reweighted = kernels.project(trail * guidance[:, 3:].clamp(-4, 4).exp())
        return state.replace(kernel=torch.lerp(kernel, reweighted, share))
