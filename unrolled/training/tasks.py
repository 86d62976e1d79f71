"""What training means for each kind of model: its losses, its scores and its pictures."""

from collections.abc import Iterator
from dataclasses import dataclass

import torch
from torch import Tensor, nn

from unrolled.core import Solver
from unrolled.core.restoring import restore_with
from unrolled.data.pairs import Pairs
from unrolled.errors import UnrolledError
from unrolled.ops.fourier import shape_of
from unrolled.ops.kernels import peak
from unrolled.pipeline.trails import find_trail, lamps, takes_trail
from unrolled.pipeline.treatment import registered
from unrolled.store.loading import load_model
from unrolled.training import regimes
from unrolled.training.kernel_error import KernelError
from unrolled.training.losses import psnr, restoration_loss

PICTURES = "images: blurred, restored, sharp"
_REGIMES = ("backprop", "greedy")


@dataclass(frozen=True)
class Regime:
    name: str
    truncate: int
    levels: int | None

    def __post_init__(self) -> None:
        if self.name not in _REGIMES:
            raise UnrolledError(
                f"training.regime is one of {', '.join(_REGIMES)}, not '{self.name}'"
            )


class Task:
    score_names: tuple[str, ...] = ("loss", "psnr")

    def losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        """The optimiser steps once for each."""
        raise NotImplementedError

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        """For each of ``score_names``, a value for each picture."""
        raise NotImplementedError

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        raise NotImplementedError

    def phase(self, pairs: Pairs, progress: float) -> int:
        """Changes whenever other parameters take their turn."""
        return 0


class BlindTask(Task):
    score_names = ("loss", "error_ratio")

    def __init__(self, solver: Solver, loss: nn.Module, regime: Regime) -> None:
        self.solver, self.loss, self.regime = solver, loss, regime

    def _hinted(self, pairs: Pairs) -> Pairs:
        if not takes_trail(self.solver):
            return pairs
        hints = [find_trail(one[None], shape_of(pairs.kernel)) for one in pairs.blurred]
        return pairs._replace(hint=torch.cat(hints), ignored=lamps(pairs.blurred))

    def phase(self, pairs: Pairs, progress: float) -> int:
        greedy = self.regime.name == "greedy"
        return regimes.greedy_stage(self.solver, pairs, progress) if greedy else 0

    def losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        name, truncate, levels = self.regime.name, self.regime.truncate, self.regime.levels
        pairs = self._hinted(pairs)
        if name == "greedy":
            return regimes.greedy(self.solver, pairs, self.loss, self.phase(pairs, progress))
        return regimes.backprop(self.solver, pairs, self.loss, truncate, levels)

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        last = regimes.final(self.solver, self._hinted(pairs))
        ratios = KernelError(last.state.kernel, pairs.kernel).error_ratio()
        return self.loss(last.state, last.level, pairs).expand_as(ratios), ratios

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        window = shape_of(pairs.kernel)
        found = regimes.final(self.solver, self._hinted(pairs)).state.kernel
        kernel = torch.cat([registered(item[None], window) for item in found])
        restored = load_model("hyper-laplacian").module.to(kernel.device)(pairs.blurred, kernel)
        return {
            "kernels: estimated, true": (kernel / peak(kernel), pairs.kernel / peak(pairs.kernel)),
            PICTURES: (pairs.blurred, restored, pairs.sharp),
        }


class RestorationTask(Task):
    def __init__(self, deconvolver: nn.Module) -> None:
        self.deconvolver = deconvolver

    def _restored(self, pairs: Pairs) -> Tensor:
        gamma = 1.0 if pairs.gamma is None else pairs.gamma
        return restore_with(self.deconvolver, pairs.blurred, pairs.given_kernel, gamma=gamma)

    def losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        yield restoration_loss(self._restored(pairs), pairs.sharp)

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        decibels = psnr(self._restored(pairs), pairs.sharp)
        return -decibels / 10, decibels

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        return {PICTURES: (pairs.blurred, self._restored(pairs), pairs.sharp)}


def task_for(module: nn.Module, loss: nn.Module, regime: Regime) -> Task:
    if isinstance(module, Solver):
        return BlindTask(module, loss, regime)
    return RestorationTask(module)
