"""Muon (Jordan et al. 2024), for any processor and for CUDA graphs."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import torch
from torch import Tensor

from unrolled.ops.precision import has_bfloat16

_POLYNOMIAL, _STEPS = (3.4445, -4.775, 2.0315), 5


def _orthogonalised(matrices: Tensor) -> Tensor:
    """A batch, each with its singular values near one, by Newton-Schulz steps."""
    matrices = matrices / (matrices.norm(dim=(1, 2), keepdim=True) + 1e-7)
    is_tall, (a, b, c) = matrices.shape[1] > matrices.shape[2], _POLYNOMIAL
    wide = matrices.mT if is_tall else matrices
    wide = wide.bfloat16() if has_bfloat16(wide.device) else wide
    for _ in range(_STEPS):
        gram = wide @ wide.mT
        wide = torch.baddbmm(wide, torch.baddbmm(gram, gram, gram, beta=b, alpha=c), wide, beta=a)
    return (wide.mT if is_tall else wide).to(matrices)


class PortableMuon(torch.optim.Optimizer):
    """torch's own takes no convolution's weight, reads a tensor's rate back, and insists on
    bfloat16 even if it is emulated."""

    def __init__(self, weights: Iterable[Tensor], weight_decay: float) -> None:
        super().__init__(weights, {"lr": 1e-3, "momentum": 0.95, "weight_decay": weight_decay})

    @torch.no_grad()
    def step(self, closure: Callable[[], Any] | None = None) -> Any:
        if closure is not None:
            closure()
        for group in self.param_groups:
            alike = defaultdict(list)  # A GPU takes those of one shape in the time of one.
            for weight in (p for p in group["params"] if p.grad is not None):
                alike[weight.shape].append(weight)
            for weights in alike.values():
                self._move(weights, group["lr"], group["momentum"], group["weight_decay"])

    def _move(self, weights: list[Any], rate: Any, momentum: float, decay: float) -> None:
        for weight in (w for w in weights if not self.state[w]):
            self.state[weight]["momentum_buffer"] = torch.zeros_like(weight)
        means = [self.state[w]["momentum_buffer"].lerp_(w.grad, 1 - momentum) for w in weights]
        ahead = torch.stack([w.grad for w in weights]).lerp_(torch.stack(means), momentum)
        updates = _orthogonalised(ahead.flatten(2))
        updates = updates.reshape(ahead.shape) * (0.2 * max(updates.shape[1:]) ** 0.5)
        updates = updates.add_(torch.stack(weights), alpha=decay) * rate
        for weight, update in zip(weights, updates, strict=True):
            weight.sub_(update)
