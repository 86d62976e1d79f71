"""Wang et al. (2015). See docs/methods/fused-l0-l1.md.

    min  |k * x - grad y|^2 + lambda_1 |x|_0 + lambda_2 |D x|_1 + eta |k|^2

x is the field of salient edges, and D takes the differences of each of its two channels.
"""

import torch
from torch import Tensor, nn

from unrolled.core import Level, Schedule, State, Tick, as_schedule
from unrolled.core.objectives import edge_misfit
from unrolled.core.state import fit_image_by_gradients
from unrolled.ops.differences import gradient, gradient_adjoint
from unrolled.ops.shrinkage import hard, soft


class ImageStep(nn.Module):
    """A split augmented Lagrangian, whose penalties xi grow by ``growth`` in each round.

        u <- hard(x + J1 / xi1, lambda_1 / xi1),    v <- soft(D x + J2 / xi2, lambda_2 / xi2)
        x <- argmin |k * x - grad y|^2 + xi1/2 |x - u + J1/xi1|^2 + xi2/2 |D x - v + J2/xi2|^2
        J1 <- J1 + xi1 (x - u),    J2 <- J2 + xi2 (D x - v)

    lambda_1 = sparsity, lambda_2 = fusion, xi1 = sparsity_penalty, xi2 = fusion_penalty.
    x starts as the blurred picture's gradient or, with ``from_zero``, as zero.
    """

    def __init__(
        self,
        sparsity: Schedule | float,
        fusion: Schedule | float,
        sparsity_penalty: Schedule | float,
        fusion_penalty: Schedule | float,
        growth: Schedule | float,
        rounds: int,
        from_zero: bool = False,
    ) -> None:
        super().__init__()
        self.sparsity, self.fusion = as_schedule(sparsity), as_schedule(fusion)
        self.sparsity_penalty = as_schedule(sparsity_penalty)
        self.fusion_penalty = as_schedule(fusion_penalty)
        self.growth, self.rounds, self.from_zero = as_schedule(growth), rounds, from_zero

    def forward(self, state: State, level: Level, at: Tick) -> State:
        schedules = (self.sparsity, self.fusion, self.sparsity_penalty, self.fusion_penalty)
        sparsity, fusion, first, second = (s.on(level, at)[..., None] for s in schedules)
        growth = self.growth.on(level, at)[..., None]
        # Each channel of the field is treated as a picture of its own, along a new axis.
        observed = (state.transfer.conj() * state.data * level.gradient_transfer)[:, :, None]
        response = state.transfer_power[:, :, None]
        edges = torch.zeros_like(state.edges) if self.from_zero else gradient(level.blurred)
        edges = edges[:, :, None]
        changes = gradient(edges)
        dual, change_dual = torch.zeros_like(edges), torch.zeros_like(changes)
        for _ in range(self.rounds):
            sparse = hard(edges + dual, sparsity / first)
            fused = soft(changes + change_dual, fusion / second)
            pull = first * (sparse - dual) + second * gradient_adjoint(fused - change_dual)
            denominator = response + (first + second * level.gradient_power) / 2
            spectrum = torch.add(observed, torch.fft.rfft2(pull), alpha=0.5)
            edges = level.invert(spectrum * denominator.reciprocal())
            changes = gradient(edges)
            # The duals are kept as J / xi, so they shrink as xi grows.
            dual = (dual + edges - sparse) / growth
            change_dual = (change_dual + changes - fused) / growth
            first, second = first * growth, second * growth
        image = fit_image_by_gradients(
            state, level, edges[:, :, 0], self.sparsity_penalty.on(level, at)
        )
        return state.replace(image=image, edges=edges[:, :, 0], carried=(sparse[:, :, 0],))

    def objective(self, state: State, level: Level, at: Tick) -> Tensor:
        count = (level.crop(state.carried[0]) != 0).sum((1, 2, 3))
        variation = level.crop(gradient(state.edges[:, :, None])).abs().sum((1, 2, 3, 4))
        sparsity, fusion = (s.on(level, at).flatten() for s in (self.sparsity, self.fusion))
        return edge_misfit(state, level) + sparsity * count + fusion * variation
