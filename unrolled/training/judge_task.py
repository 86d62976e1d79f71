"""Teaching the judge: each cell's errors, where to hold back, each gain, and the rivals' order."""

from collections.abc import Iterator
from copy import deepcopy

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.networks.judge import Judge, Opinion, near
from unrolled.pipeline.margins import MARGINS
from unrolled.training.records_module import Trial, Trials
from unrolled.training.task import Task

_WORST = -3.0  # In dB. How much worse than this does not matter.
# Of many rivals, the overrated one wins. At this extra cost, what is uncertain is rated lower.
_OVERRATING = 2.0
_MOST_ADVANTAGE = 2.5  # Of a cell's logarithm.
_KEEPING = 5.0  # The weight of a drift. At 2, it forgot far ghosts that are real.


def _missed(said: Tensor, true: Tensor) -> Tensor:
    return torch.where(true > _WORST, said - true, (said - _WORST).relu())


def _size(misses: Tensor, delta: float) -> Tensor:
    return functional.huber_loss(misses, torch.zeros_like(misses), "none", delta)


def _map_loss(said: Opinion, errors: Tensor) -> Tensor:
    known = Opinion.knowing(errors)
    # A cell matters by what is at stake round it.
    weights = near(errors.exp().sum(1, keepdim=True)).sqrt()
    weights = weights / weights.mean((2, 3), keepdim=True)
    advantage = errors.diff(dim=1).clamp(-_MOST_ADVANTAGE, _MOST_ADVANTAGE)
    keeping = functional.binary_cross_entropy_with_logits(
        said.odds, known.odds.sigmoid(), reduction="none"
    )
    misses = (
        0.4 * _size(said.errors[:, :1] - errors[:, :1], 0.7)
        + _size(said.errors.diff(dim=1) - advantage, 0.7)
        + 0.7 * keeping * (known.odds.abs() / 4).clamp(0.2, 1)
    )
    return (weights * misses).mean()


def _gain_loss(said: Tensor, true: Tensor) -> Tensor:
    """Each row holds rivals. Their order counts most near the top."""
    missed = _missed(said, true)
    tops = (torch.maximum(true, said.detach()) - true.amax(1, keepdim=True) + 2.5).sigmoid()
    weights = (tops[:, None] * tops[..., None]).triu(1)
    disorders = weights * _size(missed[:, None] - missed[..., None], 0.5)
    disorder = disorders.sum((1, 2)) / (weights.sum((1, 2)) + 0.25)
    costs = torch.where(missed > 0, _OVERRATING, 1.0)
    return 0.25 * (costs * _size(missed, 1)).mean() + 0.7 * disorder.mean()


def _drift(said: Opinion, former: Opinion) -> Tensor:
    """From what it said before it was tuned (Li and Hoiem 2016)."""
    moved = said.errors - former.errors
    cells = 0.4 * _size(moved[:, :1], 0.1) + _size(moved.diff(dim=1), 0.1)
    cells = cells + 0.1 * _size(said.odds - former.odds, 0.3)
    return 5 * cells.mean() + _size(said.gains - former.gains, 0.5).mean()


class JudgeTask(Task):
    batch_type = Trials
    score_names = ("loss", "gain_error", "regret", "right_verdict")

    def __init__(self, judge: Judge) -> None:
        self.judge = judge

    def remember(self, start: Judge) -> None:
        self.former = deepcopy(start).requires_grad_(False)

    def opinions(self, trial: Trial) -> tuple[Opinion, Opinion]:
        """The judge's; and what its holding back truly gives."""
        said = self.judge(trial.exhibit, trial.contrast, trial.clues)
        # To erase a lamp and its trail can lower the squared error, but it is no gain. Were it
        # taught as one, the judge would get round its own bound by overstating the input's error.
        before, after = trial.errors.split(1, dim=1)
        errors = torch.cat((before, after.maximum(trial.exhibit.least_errors)), 1)
        return said, Opinion(errors, said.odds).without(trial.exhibit.ignored)

    def losses(self, trials: Trials, progress: float) -> Iterator[Tensor]:
        said, true = self.opinions(trials.each[0])
        gains = (opinion.gains.view(-1, trials.rivals) for opinion in (said, true))
        loss = _map_loss(said, true.errors) + _gain_loss(*gains)
        for exhibit, contrast, clues, _ in trials.kept:
            judges = (self.judge, self.former.to(clues.device))
            loss = loss + _KEEPING * _drift(*(one(exhibit, contrast, clues) for one in judges))
        yield loss

    def scores(self, trials: Trials) -> tuple[Tensor, ...]:
        pairs = [self.opinions(trial) for trial in trials.each]
        said, true = (
            torch.stack([opinion.gain for opinion in side]) for side in zip(*pairs, strict=True)
        )
        loss = torch.stack([_map_loss(one, other.errors) for one, other in pairs]).mean()
        expected, gained = said.max(), true[said.argmax()]
        regret = true.max().relu() - gained * (expected > MARGINS.least)
        is_right = (expected > MARGINS.sure) == (gained > MARGINS.least)
        scores = (
            loss + _gain_loss(said[None], true[None]),
            _missed(said, true).abs().mean(),
            regret,
            is_right.to(said),
        )
        return tuple(score[None] for score in scores)

    def pictures(self, trials: Trials) -> dict[str, tuple[Tensor, ...]]:
        blurred, restored = (trial := trials.each[0]).exhibit[:2]
        share = functional.interpolate(self.opinions(trial)[0].share, blurred.shape[2:])
        return {"images: blurred, restored, kept": (blurred, restored, share.expand_as(blurred))}
