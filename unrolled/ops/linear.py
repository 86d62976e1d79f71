"""Conjugate gradients with a fixed number of steps, so it never waits for a value."""

from collections.abc import Callable

import torch
from torch import Tensor

from unrolled.ops.kernels import total


def conjugate_gradient(
    apply: Callable[[Tensor], Tensor],
    target: Tensor,
    start: Tensor,
    steps: int,
    inverse_diagonal: Tensor | None = None,
) -> Tensor:
    """Solve ``apply(x) = target`` for each item, with an optional diagonal preconditioner."""
    guard = 1e-14 if target.dtype == torch.float32 else 1e-28
    solution, residual = start, target - apply(start)
    direction = residual if inverse_diagonal is None else residual * inverse_diagonal
    energy = total(residual * direction)
    for step in range(steps):
        applied = apply(direction)
        stride = energy / (total(direction * applied).abs() + guard)
        solution = torch.addcmul(solution, stride, direction)
        if step == steps - 1:
            break
        residual = torch.addcmul(residual, stride, applied, value=-1)
        scaled = residual if inverse_diagonal is None else residual * inverse_diagonal
        previous, energy = energy, total(residual * scaled)
        direction = torch.addcmul(scaled, energy / (previous + guard), direction)
    return solution
