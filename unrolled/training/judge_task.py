"""Teaching the judge, on restorations with right, nearly right and wrong kernels and curves."""

from collections import deque
from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.data.dice import Dice
from unrolled.data.intruders import with_intruders
from unrolled.data.pairs import Pairs
from unrolled.networks.cell_network import CELL
from unrolled.networks.judge import Judge, Opinion
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import estimate_contrast, luminance
from unrolled.ops.precision import full_precision
from unrolled.physics.forward_model import reblurred
from unrolled.physics.sensor import CAMERA_GAMMA
from unrolled.pipeline.scene.trails import find_trail
from unrolled.store.loading import load_model
from unrolled.training.kernel_error import KernelError
from unrolled.training.losses import psnr
from unrolled.training.task import PICTURES, Task

_LESSONS = 7
_REMEMBERED = 1500


class _Trial(NamedTuple):
    """Each picture twice, restored in two ways."""

    blurred: Tensor
    sharp: Tensor
    restored: Tensor
    reblurred: Tensor
    gamma: Tensor
    right_tone: Tensor
    unshaken: Tensor


def _cell_errors(picture: Tensor, sharp: Tensor) -> Tensor:
    squares = (picture.clamp(0, 1) - sharp).square().mean(1, keepdim=True)
    return (functional.avg_pool2d(squares, CELL, ceil_mode=True) + 2e-5).log()


def seed_of(pictures: Tensor) -> int:
    return int(pictures.cpu().double().sum() * 255)


class JudgeTask(Task):
    score_names = ("loss", "gain_error", "order_error", "tone_accuracy")

    def __init__(self, judge: Judge) -> None:
        self.judge, self.earlier = judge, deque[_Trial](maxlen=_REMEMBERED)
        self.deconvolver: Any = load_model("camera").module
        self.solver: Any = load_model("fast").module

    def _rival(self, dice: Dice, pairs: Pairs) -> Tensor:
        """An estimate, a light trail or another picture's kernel, moved onto the true kernel."""
        window = shape_of(pairs.kernel)
        rival, kind = (
            self.solver.to(pairs.blurred.device)(pairs.blurred, window),
            dice.uniform(0, 1),
        )
        with full_precision(rival):
            trails = torch.cat([find_trail(one[None], window) for one in pairs.blurred])
            is_trail = (kind < 0.3) & (kernels.total(trails) > 0.7)
            rival = torch.where(is_trail, kernels.project(trails), rival)
            rival = torch.where(kind > 0.93, pairs.kernel.roll(1, 0), rival)
            return kernels.resample(rival, window, (1, 1), -KernelError(rival, pairs.kernel).shift)

    @torch.no_grad()
    def _trial(self, pairs: Pairs) -> _Trial:
        assert pairs.gamma is not None
        seed = seed_of(pairs.blurred)
        dice = Dice(len(pairs.blurred), torch.Generator(pairs.blurred.device).manual_seed(seed))
        true_gamma, other_gamma = pairs.gamma, 1 + CAMERA_GAMMA - pairs.gamma
        with full_precision(pairs.blurred):
            pairs, unshaken = with_intruders(dice, pairs)
        rival, of_tones = self._rival(dice, pairs), dice.chance(0.5)
        # The two differ either in their curve or in their kernel, as in use.
        shared_kernel = torch.where(dice.chance(0.4), rival, pairs.given_kernel)
        shared_gamma = torch.where(dice.chance(0.15), other_gamma, true_gamma)
        kernel = torch.cat(
            [torch.where(of_tones, shared_kernel, k) for k in (pairs.given_kernel, rival)]
        )
        gamma = torch.cat(
            [torch.where(of_tones, g, shared_gamma) for g in (true_gamma, other_gamma)]
        )
        blurred, sharp, true_gamma = (
            t.repeat(2, 1, 1, 1) for t in (pairs.blurred, pairs.sharp, true_gamma)
        )
        restored = self.deconvolver.to(blurred.device)(blurred, kernel, gamma=gamma)
        is_right = ((gamma - true_gamma).abs() < 0.1).flatten().to(gamma)
        return _Trial(
            blurred, sharp, restored, reblurred(restored, kernel, gamma), gamma, is_right, unshaken
        )

    def _opinion(self, trial: _Trial) -> Opinion:
        return self.judge(trial.blurred, trial.restored, trial.reblurred, trial.gamma)

    @staticmethod
    def _kept(trial: _Trial, opinion: Opinion) -> Tensor:
        usable = functional.interpolate(opinion.usable, shape_of(trial.blurred), mode="bilinear")
        return torch.lerp(trial.blurred, trial.restored.clamp(0, 1), usable)

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        return self._scores(self._trial(pairs))

    def _scores(self, trial: _Trial) -> tuple[Tensor, ...]:
        opinion, count = self._opinion(trial), len(trial.unshaken)
        gain = psnr(trial.restored.clamp(0, 1), trial.sharp) - psnr(trial.blurred, trial.sharp)
        missed = opinion.gain - gain.clamp(min=-8)
        disorder = missed[:count] - missed[count:]
        errors = torch.cat(
            [_cell_errors(p, trial.sharp) for p in (trial.blurred, trial.restored)], 1
        )
        tone = opinion.right_tone * (2 * trial.right_tone - 1)
        contrast = estimate_contrast(luminance(trial.blurred[:count]))
        sharpness = functional.binary_cross_entropy_with_logits(
            self.judge.unshaken(trial.blurred[:count], contrast),
            functional.avg_pool2d(trial.unshaken, CELL, ceil_mode=True),
        )
        each = (
            0.15 * functional.huber_loss(missed, 0 * missed)
            + 0.3 * functional.huber_loss(disorder, 0 * disorder, delta=0.7)
            + functional.huber_loss(opinion.errors, errors)
            + 1.5
            * (
                _cell_errors(self._kept(trial, opinion), trial.sharp) - errors.amin(1, keepdim=True)
            ).mean()
            + 0.3 * functional.softplus(-tone).mean()
            + 0.5 * functional.softplus(-tone[:count] - tone[count:]).mean()
            + sharpness
        )
        is_right = (tone[:count] + tone[count:] > 0).to(each)
        return each.expand(count), missed[count:].abs(), disorder.abs(), is_right

    def losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        """A trial costs ten times as much as a lesson, so earlier ones are shown again, turned."""
        self.earlier.append(_Trial(*(part.half() for part in self._trial(pairs))))
        random = Random(progress)
        for index in range(_LESSONS):
            trial = random.choice(self.earlier) if index else self.earlier[-1]
            axes, swap = random.choice(([], [2], [3], [2, 3])), random.random() < 0.5
            turned = (p if p.ndim == 1 else (p.mT if swap else p).flip(axes) for p in trial)
            yield self._scores(_Trial(*(part.float() for part in turned)))[0].mean()

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        trial = self._trial(pairs)
        return {PICTURES: (trial.blurred, self._kept(trial, self._opinion(trial)), trial.sharp)}
