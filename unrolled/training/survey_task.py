"""Teaching the surveyor what is sharp, and how far out of focus the rest is."""

from collections import deque
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.data.shots.batches import Shots
from unrolled.networks.cell_network import slopes_of
from unrolled.networks.lens_reader import LENS_CELL, ring_radii, ring_spectra
from unrolled.networks.surveyor import DOT, Surveyor
from unrolled.ops.images import estimate_contrast, luminance
from unrolled.training.task import Task

_REMEMBERED = 5000
_LESSONS = 3
_PICTURES, _SPECTRA = 9, 3  # In a lesson.
_SIDE = 72  # Of their parts, in dots.
_SHARP, _BLURRED = 1.5, 3.5  # Sizes of blur, in pixels.
_TOLERANCE = 0.05  # Of a radius's logarithm.


class _Question(NamedTuple):
    picture: Tensor
    is_sharp: Tensor
    weight: Tensor
    spectra: Tensor
    radius: Tensor
    """For each of the lens reader's cells; zero where the blur is no lens's."""


def _crispness(scene: Tensor) -> Tensor:
    """Zero where the photograph was soft to begin with, and so is no example of sharpness."""
    fine, coarse = (
        functional.avg_pool2d(
            slopes_of(grey).square().sum(1, keepdim=True), 16 // step, ceil_mode=True
        )
        for step in (1, 4)
        for grey in [functional.avg_pool2d(luminance(scene), step, ceil_mode=True)]
    )
    fine, coarse = (functional.avg_pool2d(energy, 3, 1, 1) for energy in (fine, coarse))
    return (((fine + 1e-5) / (coarse + 6e-5) - 0.1) / 0.08).clamp(0.05, 1)


def _question(shots: Shots) -> _Question:
    size = functional.avg_pool2d(shots.size, DOT, ceil_mode=True)
    is_sharp = ((_BLURRED - size) / (_BLURRED - _SHARP)).clamp(0, 1)
    crispness = functional.interpolate(_crispness(shots.sharp), size.shape[2:])
    # Outlines are few dots, and matter most.
    is_outline = functional.max_pool2d(is_sharp, 5, 1, 2) + functional.max_pool2d(
        -is_sharp, 5, 1, 2
    )
    weight = torch.lerp(torch.ones_like(size), crispness, is_sharp) + 2 * is_outline
    radius = functional.adaptive_avg_pool2d(shots.size / 2, -(-shots.size.shape[3] // LENS_CELL))
    radius = radius[:, 0] * shots.is_lens[:, None, None]
    return _Question(shots.blurred, is_sharp, weight, ring_spectra(shots.blurred), radius)


def _part(random: Random, one: _Question) -> list[Tensor]:
    side = min(_SIDE, whole := one.weight.shape[3])
    top, left = (random.randint(0, whole - side) for _ in range(2))
    scaled = zip(one, (DOT, 1, 1), strict=False)
    return [p[..., n * top : n * (top + side), n * left : n * (left + side)] for p, n in scaled]


def _joined(halves: Sequence[Tensor]) -> Tensor:
    """Widened first, since autocast to bfloat16 refuses to join float16."""
    return torch.cat([half.float() for half in halves])


def _mean(values: Tensor, weights: Tensor) -> Tensor:
    return (values * weights).flatten(1).sum(1) / (weights.flatten(1).sum(1) + 1e-6)


class SurveyTask(Task):
    batch_type = Shots
    score_names = ("loss", "sharp_loss", "sharp_accuracy", "lens_loss", "radius_error")

    def __init__(self, surveyor: Surveyor) -> None:
        self.surveyor = surveyor
        self.earlier, self.out_of_focus = (deque[_Question](maxlen=_REMEMBERED) for _ in range(2))

    def _odds(self, picture: Tensor) -> Tensor:
        return self.surveyor(picture, estimate_contrast(luminance(picture)))

    def _sharpness(
        self, picture: Tensor, is_sharp: Tensor, weight: Tensor
    ) -> tuple[Tensor, Tensor]:
        odds = self._odds(picture)
        misses = functional.binary_cross_entropy_with_logits(
            odds, is_sharp, weight, reduction="none"
        )
        return misses.mean((1, 2, 3)), _mean((odds > 0) == (is_sharp > 0.5), weight)

    def _focus(self, spectra: Tensor, radius: Tensor) -> tuple[Tensor, Tensor]:
        (odds, chances), is_lens = self.surveyor.lens(spectra), (radius > 1).to(radius)
        apart = ring_radii(radius).log() - radius.clamp(min=1).log()[..., None]
        wanted = (-(apart / _TOLERANCE).square() / 2).softmax(3)
        misses = functional.binary_cross_entropy_with_logits(odds, is_lens, reduction="none")
        misses = misses - is_lens * (wanted * chances).sum(3)
        return misses.mean((1, 2)), _mean((chances.exp() * apart).sum(3).abs(), is_lens)

    def scores(self, shots: Shots) -> tuple[Tensor, ...]:
        question = _question(shots)
        (sharp, accuracy), (lens, error) = (
            self._sharpness(*question[:3]),
            self._focus(*question[3:]),
        )
        return sharp + lens / 4, sharp, accuracy, lens, error

    def losses(self, shots: Shots, progress: float) -> Iterator[Tensor]:
        """A shot costs more than a lesson, so earlier ones are shown again, turned."""
        columns = (column.half().split(1) for column in _question(shots))
        for one in map(_Question._make, zip(*columns, strict=True)):
            self.earlier.append(one)
            self.out_of_focus.extend([one] * bool(one.radius.any()))
        random = Random(progress)
        for _ in range(_LESSONS):
            axes, swap = random.choice(([], [2], [3], [2, 3])), random.random() < 0.5
            seen = random.choices(self.earlier, k=_PICTURES)
            parts = zip(*(_part(random, one) for one in seen), strict=True)
            pictures = [_joined(part).flip(axes) for part in parts]
            sharp = self._sharpness(*(part.mT if swap else part for part in pictures))[0]
            seen = seen[:1] + random.choices(self.out_of_focus or self.earlier, k=_SPECTRA)
            lens = self._focus(*(_joined([one[at] for one in seen]) for at in (3, 4)))[0]
            yield sharp.mean() + lens.mean() / 4

    def pictures(self, shots: Shots) -> dict[str, tuple[Tensor, ...]]:
        rows = (self._odds(shots.blurred).sigmoid(), _question(shots).is_sharp)
        grey = functional.avg_pool2d(luminance(shots.blurred), DOT, ceil_mode=True)
        return {"images: picture, found sharp, sharp": (grey, *rows)}
