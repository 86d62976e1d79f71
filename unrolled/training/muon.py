"""Muon (Jordan et al. 2024), for any processor and for CUDA graphs."""

from collections.abc import Callable
from typing import Any

import torch

from unrolled.ops.precision import has_bfloat16


class PortableMuon(torch.optim.Muon):
    """torch's own reads a tensor's rate back, and insists on bfloat16 even if it is emulated."""

    @torch.no_grad()
    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        if closure is not None:
            closure()
        for group in self.param_groups:
            is_lowered = has_bfloat16(group["params"][0].device)
            rate, momentum, (a, b, c) = group["lr"], group["momentum"], group["ns_coefficients"]
            for matrix in (p for p in group["params"] if p.grad is not None):
                mean = self.state[matrix].setdefault("momentum_buffer", torch.zeros_like(matrix))
                update = matrix.grad.lerp(mean.lerp_(matrix.grad, 1 - momentum), momentum)
                update /= update.norm() + group["eps"]
                update = update.bfloat16() if is_lowered else update
                wide = update if len(update) <= update.shape[1] else update.T
                for _ in range(group["ns_steps"]):
                    gram = wide @ wide.T
                    polynomial = torch.addmm(gram, gram, gram, beta=b, alpha=c)
                    wide.copy_(torch.addmm(wide, polynomial, wide, beta=a))
                matrix.mul_(1 - rate * group["weight_decay"])
                matrix.sub_(update.to(matrix) * (0.2 * rate * max(matrix.shape) ** 0.5))
