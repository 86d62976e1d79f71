"""Teaching the tone reader, on pictures with and without a curve."""

from collections import deque
from collections.abc import Iterator
from random import Random

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.data.pairs import Pairs
from unrolled.networks.cell_network import CELL
from unrolled.networks.tone import ToneReader
from unrolled.ops.images import luminance
from unrolled.training.task import PICTURES, Task

_LESSONS = 3
_REMEMBERED = 600


class ToneTask(Task):
    score_names = ("loss", "accuracy")

    def __init__(self, reader: ToneReader) -> None:
        self.reader, self.earlier = reader, deque[tuple[Tensor, Tensor]](maxlen=_REMEMBERED)

    @torch.no_grad()
    def _question(self, pairs: Pairs) -> tuple[Tensor, Tensor]:
        assert pairs.gamma is not None
        evidence, changes = self.reader.evidence(pairs.blurred, pairs.given_kernel)
        errors = changes - luminance(pairs.sharp.clamp(0, 1) - pairs.blurred)
        return torch.cat((evidence, errors), dim=1), (pairs.gamma.flatten() > 1) * 2.0 - 1

    def _margins(self, question: Tensor, answers: Tensor) -> tuple[Tensor, Tensor]:
        """And the miss on each cell, without which one bit a picture would teach nothing."""
        odds, advantage = self.reader.read(question[:, :-2])
        errors = (
            functional.avg_pool2d(question[:, -2:].square(), CELL, ceil_mode=True) + 1e-4
        ).log()
        return answers * odds, functional.huber_loss(advantage, -errors.diff(dim=1), delta=0.5)

    def losses(self, pairs: Pairs, progress: float) -> Iterator[Tensor]:
        """Pairs cost more than lessons, so earlier ones are shown again, a little moved."""
        question, answers = self._question(pairs)
        self.earlier.append((question.half(), answers))
        random = Random(progress)
        for index in range(_LESSONS):
            question, answers = random.choice(self.earlier) if index else self.earlier[-1]
            side, top, left = question.shape[-1] - 8, random.randrange(9), random.randrange(9)
            part = question[..., top : top + side, left : left + side].float()
            margins, miss = self._margins(part, answers)
            yield 0.1 * functional.softplus(-margins).mean() + 3 * miss

    def scores(self, pairs: Pairs) -> tuple[Tensor, ...]:
        margins, _ = self._margins(*self._question(pairs))
        return functional.softplus(-margins), (margins > 0).to(margins)

    def pictures(self, pairs: Pairs) -> dict[str, tuple[Tensor, ...]]:
        changes = self.reader.evidence(pairs.blurred, pairs.given_kernel)[1]
        assert pairs.gamma is not None
        grey = luminance(pairs.blurred)
        change = torch.where(pairs.gamma > 1, changes[:, 1:], changes[:, :1])
        return {PICTURES: (grey, grey + change, luminance(pairs.sharp))}
