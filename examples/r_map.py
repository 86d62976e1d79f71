"""Why Xu and Jia's (2010) r-map does harm: python examples/r_map.py LEVIN_FOLDER [CASES]

Their equation 5 asks the selected edges to explain all of the blurred picture's gradient, that
of the masked edges too. Here phase one runs with no mask, with it, and with that part taken out.
"""

import sys
from copy import deepcopy
from typing import Any

import torch
from torch import nn

import unrolled
from unrolled.core import Constant, Level, State, Tick
from unrolled.core.kernel_problem import fit_kernel_closed_form
from unrolled.data import published
from unrolled.evaluation.metrics import measure
from unrolled.ops.fourier import around_origin, power
from unrolled.ops.kernels import prune


def without_mask(stage: Any) -> Any:
    stage = deepcopy(stage)
    stage.image_step.usefulness_factor = Constant(0.0)
    return stage


class Discounting(nn.Module):
    """The fit is linear in what it must explain, so the masked edges' share can be subtracted."""

    def __init__(self, stage: Any) -> None:
        super().__init__()
        self.stage, self.unmasked = stage, without_mask(stage).image_step

    def forward(self, state: State, level: Level, at: Tick) -> State:
        kept = self.stage.image_step(state, level, at).refilled(level)
        every = self.unmasked(state.replace(carried=kept.carried), level, at)
        selected, masked = (
            torch.fft.rfft2(edges * level.interior)
            for edges in (kept.edges, every.edges - kept.edges)
        )
        ridge, floor = self.stage.kernel_step.ridge, self.stage.kernel_step.floor
        share = (selected.conj() * masked * kept.transfer).sum(1, keepdim=True)
        share = share / (power(selected).sum(1, keepdim=True) + ridge.on(level, at))
        kernel = fit_kernel_closed_form(kept, level, ridge.on(level, at))
        kernel = kernel - around_origin(level.invert(share), level.kernel_shape)
        return kept.replace(kernel=prune(kernel, floor.on(level, at)))


cases = published.levin(sys.argv[1]).select(sys.argv[2] if sys.argv[2:] else "*", None)
restore = unrolled.load("sparse")
solver: Any = unrolled.load("two-phase-first-only")
masking = solver.stage
masking.image_step.usefulness_factor.start.assign(1.0)  # As printed.
for name, solver.stage in (
    ("No r-map", without_mask(masking)),
    ("The r-map", masking),
    ("The r-map, with masked edges discounted", Discounting(masking)),
):
    scores = []
    for case in (load() for load in cases.cases.values()):
        restored = restore(case.blurred[None], solver(case.blurred[None], 31))
        scores.append(measure(restored[0], case.truths(), cases.reach)[0].psnr)
    print(f"{name}: {sum(scores) / len(scores):.2f} dB")
