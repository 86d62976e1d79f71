"""From gradients to new values. Nothing here waits for a value, so a CUDA graph can capture it."""

from collections.abc import Sequence

import torch
from torch import nn
from torch.optim import Optimizer

from unrolled.core.numbers import numbers
from unrolled.training.muon import PortableMuon


def make_optimisers(module: nn.Module, apart: Sequence[str] | None = None) -> list[Optimizer]:
    """Adam, and Muon for any weights that are kept as matrices.

    Adam's groups are the networks, the schedules and, if given, the schedules named in ``apart``.
    """
    named = {name: list(number.parameters()) for name, number in numbers(module).items()}
    matrices = [p for name, p in module.named_parameters() if name.endswith(".matrix")]
    groups = [[p for name in named if name not in (apart or ()) for p in named[name]]]
    if apart is not None:
        groups.append([p for name in apart for p in named[name]])
    taken = {id(p) for group in (*groups, matrices) for p in group}
    groups.insert(0, [p for p in module.parameters() if id(p) not in taken])
    is_cuda = next(module.parameters()).is_cuda
    adam = torch.optim.Adam(
        [{"params": group} for group in groups], betas=(0.9, 0.99), fused=True, capturable=is_cuda
    )
    return [adam, PortableMuon(matrices, weight_decay=0.02)] if matrices else [adam]


def clean_gradients(optimisers: Sequence[Optimizer], largest_norm: float) -> None:
    """Clip each optimiser's gradients. An overflow zeroes them, and so costs only one update."""
    for optimiser in optimisers:
        held = [p for group in optimiser.param_groups for p in group["params"]]
        if largest_norm > 0:
            nn.utils.clip_grad_norm_(held, largest_norm)
        for gradient in (p.grad for p in held if p.grad is not None):
            gradient.nan_to_num_(0, 0, 0)
