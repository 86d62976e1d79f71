"""Xu and Jia's (2010) TV-ℓ1 deconvolution, which stands up to outliers."""

import torch
from torch import nn

from unrolled.core import Level, Schedule, State, Tick, as_schedule, fit_image
from unrolled.ops.differences import gradient, length
from unrolled.ops.shrinkage import soft


class TotalVariationStep(nn.Module):
    """One outer iteration on ``|k * x - y|_1 + lambda |grad x|``. Each of its rounds takes

        v <- soft(k * x - y, beta)
        w <- grad x, shortened by theta lambda
        x <- argmin |k * x - y - v|^2 + beta / theta |grad x - w|^2

    lambda = weight, beta = outlier_scale, and theta = edge_scale, which follows the rounds.
    """

    def __init__(
        self,
        weight: Schedule | float,
        outlier_scale: Schedule | float,
        edge_scale: Schedule | float,
        rounds: int,
    ) -> None:
        super().__init__()
        self.weight, self.outlier_scale = as_schedule(weight), as_schedule(outlier_scale)
        self.edge_scale, self.rounds = as_schedule(edge_scale), rounds

    def forward(self, state: State, level: Level, at: Tick) -> State:
        weight, outlier_scale = self.weight.on(level, at), self.outlier_scale.on(level, at)
        for index in range(self.rounds):
            edge_scale = self.edge_scale.on(level, Tick(0, index))
            reblurred = state.reblurred(level)
            blurred = level.complete(reblurred)
            outliers = soft(reblurred - blurred, outlier_scale)
            state = state.replace(data=torch.fft.rfft2(blurred + outliers))
            slopes = gradient(state.image)
            size = length(slopes)
            edges = slopes * (soft(size, edge_scale * weight) / size)
            state = state.replace(image=fit_image(state, level, edges, outlier_scale / edge_scale))
        return state
