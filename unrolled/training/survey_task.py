"""Teaching the surveyor what is sharp, and how far out of focus the rest is."""

from collections.abc import Iterator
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

_LENS_WEIGHT = 13  # Few shots are out of focus, and they are all that teaches the radius.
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


def _mean(values: Tensor, weights: Tensor) -> Tensor:
    return (values * weights).flatten(1).sum(1) / (weights.flatten(1).sum(1) + 1e-6)


class SurveyTask(Task):
    batch_type = Shots
    score_names = ("loss", "sharp_loss", "sharp_accuracy", "lens_loss", "radius_error")

    def __init__(self, surveyor: Surveyor) -> None:
        self.surveyor = surveyor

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
        question = _question(shots)
        sharp, lens = self._sharpness(*question[:3])[0], self._focus(*question[3:])[0]
        weights = 1 + (_LENS_WEIGHT - 1) * (question.radius.amax((1, 2)) > 0)
        yield sharp.mean() + (lens * weights).sum() / weights.sum() / 4

    def pictures(self, shots: Shots) -> dict[str, tuple[Tensor, ...]]:
        rows = (self._odds(shots.blurred).sigmoid(), _question(shots).is_sharp)
        grey = functional.avg_pool2d(luminance(shots.blurred), DOT, ceil_mode=True)
        return {"images: picture, found sharp, sharp": (grey, *rows)}
