"""How far out of focus a picture is, place by place."""

import math
from typing import Any, NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from unrolled.limits import MOST_CELLS
from unrolled.networks.judge import near
from unrolled.networks.lens_reader import LENS_CELL, LensReader, ring_radii, ring_spectra
from unrolled.ops.fourier import Shape
from unrolled.pipeline.scene.view import View

_MOST_PIXELS = 2_000_000
_CLEAREST = 10.0  # A wider disc's rings lie too close, so it is read on a smaller picture.
_LEAST_SIDE, _LEAST_WORK = 256, 400
_LEAN = 1.5  # In log odds: most of what the reader was taught on is out of focus.


class Focus(NamedTuple):
    share: float
    """Of the detail, whose blur looks like a lens's."""
    radius: float
    radii: Tensor
    """On an even grid. Both are in the view's pixels."""

    def reduction(self, shape: Shape) -> int:
        """A wide disc leaves no fine detail, so it is measured on a smaller copy."""
        wanted = math.ceil(self.radius / _CLEAREST) if self.share > 0.5 else 1
        return max(1, min(wanted, min(shape) // _LEAST_WORK))


def _likeliest(log_chances: Tensor) -> Tensor:
    """The radius at the peak, which may lie between two rings."""
    rings = torch.arange(log_chances.shape[-1], device=log_chances.device)
    is_near = (rings - log_chances.argmax(-1, keepdim=True)).abs() <= 2
    chances = log_chances.masked_fill(~is_near, -torch.inf).softmax(-1)
    return (chances * ring_radii(chances).log()).sum(-1).exp()


def _read(view: View, reader: LensReader, factor: int) -> Focus:
    small = view.reduced(factor)
    spectra = ring_spectra(small.filled)
    odds, log_chances = reader(spectra)
    # Middling frequencies, over the noise at the highest.
    detail = (spectra[0, :, :, 0, 4:20].mean(2) - spectra[0, :, :, 0, -4:].mean(2) - 2).clamp(
        0.01, 5
    )
    if small.ignored is not None:
        detail = detail * (
            1.01 - functional.avg_pool2d(small.ignored, LENS_CELL, ceil_mode=True)[0, 0]
        )
    weights = (detail * (odds[0] - _LEAN).sigmoid())[None, None]
    votes = (log_chances.exp() + 2e-3).log().permute(0, 3, 1, 2) * weights
    overall = votes.sum((2, 3), keepdim=True) / weights.sum()
    grid: Any = [min(MOST_CELLS, max(1, size // 2)) for size in detail.shape]
    # A place without detail follows its neighbours, and then the whole.
    local = functional.adaptive_avg_pool2d((near(votes) + 0.05 * overall).cpu(), grid)
    local = local / functional.adaptive_avg_pool2d((near(weights) + 0.05).cpu(), grid)
    radii = _likeliest(local[0].permute(1, 2, 0)).to(votes)
    share = float(weights.sum() / detail.sum())
    return Focus(share, factor * float(_likeliest(overall.flatten())), factor * radii)


@torch.no_grad()
def read_focus(view: View, reader: LensReader) -> Focus:
    factor = 1
    while view.shape[0] * view.shape[1] > _MOST_PIXELS * factor**2:
        factor += 1
    focus = _read(view, reader, factor)
    if focus.radius <= _CLEAREST * factor or min(view.shape) < 2 * factor * _LEAST_SIDE:
        return focus
    if (wide := _read(view, reader, 2 * factor)).share <= focus.share:
        return focus
    # What lies nearer to the focus shows only in the first reading; and too wide a disc rings.
    radii = functional.interpolate(wide.radii[None, None], focus.radii.shape)[0, 0]
    is_narrow = focus.radii < _CLEAREST * factor
    return wide._replace(radii=torch.where(is_narrow, focus.radii.minimum(radii), radii))
