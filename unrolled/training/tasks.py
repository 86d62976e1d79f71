"""What training means for each kind of model: its losses, its scores and its pictures."""

from collections.abc import Iterator
from typing import Any

import torch
from torch import Tensor, nn

from unrolled.core import Solver
from unrolled.core.field_solver import FieldSolver
from unrolled.data.pairs import Pairs
from unrolled.errors import UnrolledError
from unrolled.non_blind.restoring import restore_with
from unrolled.ops.fourier import shape_of
from unrolled.ops.kernels import centred, peak
from unrolled.pipeline.scene.trails import find_trail, lamps, takes_trail
from unrolled.store.kinds import Kind, kind_of
from unrolled.store.loading import load_model
from unrolled.training import regimes, whole_solve
from unrolled.training.burst_task import BurstTask
from unrolled.training.field_task import FieldTask
from unrolled.training.joint_task import JointTask, aligned_psnr
from unrolled.training.judge_task import JudgeTask
from unrolled.training.kernel_error import KernelError
from unrolled.training.losses import psnr, restoration_loss
from unrolled.training.regimes import Regime
from unrolled.training.survey_task import SurveyTask
from unrolled.training.task import PICTURES, Task
from unrolled.training.tone_task import ToneTask


class BlindTask(Task):
    score_names = ("loss", "error_ratio", "psnr")

    def __init__(self, solver: Solver, loss: nn.Module, regime: Regime) -> None:
        self.deconvolver = load_model("hyper-laplacian").module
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
        if name == "nudged":
            return whole_solve.nudged(
                self.solver, pairs, self.loss, self.regime, round(progress * 2**31)
            )
        if not truncate:
            return whole_solve.whole(self.solver, pairs, self.loss, self.regime)
        return regimes.backprop(self.solver, pairs, self.loss, truncate, levels)

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        last = regimes.final(self.solver, self._hinted(pairs))
        ratios = KernelError(last.state.kernel, pairs.kernel).error_ratio()
        restored = self._restored(pairs, centred(last.state.kernel))
        decibels = aligned_psnr(restored, pairs.sharp, pairs.kernel.shape[-1] // 2)
        return self.loss(last.state, last.level, pairs).expand_as(ratios), ratios, decibels

    def _restored(self, pairs: Pairs, kernel: Tensor) -> Tensor:
        return self.deconvolver.to(kernel.device)(pairs.blurred, kernel)

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        found = regimes.final(self.solver, self._hinted(pairs)).state.kernel
        kernel = centred(found)
        restored = self._restored(pairs, kernel)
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


def task_for(module: Any, loss: nn.Module, regime: Regime) -> Task:
    match kind_of(module):
        case Kind.BLIND if isinstance(module.non_blind, nn.Module):
            return JointTask(module, module.non_blind, regime.truncate)
        case Kind.BLIND:
            return BlindTask(module, loss, regime)
        case Kind.BURST:
            return BurstTask(module)
        case Kind.JUDGE:
            return JudgeTask(module)
        case Kind.FIRST_JUDGE:
            raise UnrolledError(
                "this judge is of an earlier design; train one with experiment=judge"
            )
        case Kind.SURVEYOR:
            return SurveyTask(module)
        case Kind.TONE:
            return ToneTask(module)
        case Kind.FIELD:
            return FieldTask(module)
        case Kind.TIE:
            driver: Any = load_model("default").module.requires_grad_(False)
            return FieldTask(FieldSolver(driver, module))
    return RestorationTask(module)
