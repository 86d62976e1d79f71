"""Muon (Jordan et al. 2024) for processors without bfloat16."""

from collections.abc import Callable
from typing import Any

import torch


class SinglePrecisionMuon(torch.optim.Muon):
    """torch's own orthogonalises in bfloat16, which emulated takes longer than the backprop."""

    @torch.no_grad()
    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        if closure is not None:
            closure()
        for group in self.param_groups:
            rate, momentum, (a, b, c) = group["lr"], group["momentum"], group["ns_coefficients"]
            for matrix in (p for p in group["params"] if p.grad is not None):
                mean = self.state[matrix].setdefault("momentum_buffer", torch.zeros_like(matrix))
                update = matrix.grad.lerp(mean.lerp_(matrix.grad, 1 - momentum), momentum)
                update /= update.norm() + group["eps"]
                wide = update if len(update) <= update.shape[1] else update.T
                for _ in range(group["ns_steps"]):
                    gram = wide @ wide.T
                    wide.copy_(a * wide + (b * gram + c * gram @ gram) @ wide)
                matrix.mul_(1 - rate * group["weight_decay"])
                matrix.sub_(update, alpha=0.2 * rate * max(matrix.shape) ** 0.5)
