"""Restoring a few small parts of a picture, to show to the judge."""

import math

import torch
from torch import Tensor, nn

from unrolled.core.level import Grain
from unrolled.networks.judge import Exhibit
from unrolled.non_blind.restoring import restore_with
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import filled, luminance
from unrolled.ops.precision import quick_networks
from unrolled.physics.blur import Blur, stack_of
from unrolled.physics.forward_model import reblurred
from unrolled.physics.sensor import clipped, shortfall
from unrolled.pipeline.kernel_shapes import span
from unrolled.pipeline.registration import registered, trimmed
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.threads import map_in_threads
from unrolled.pipeline.wishes import Region

PARTS = 5
SIDE = 168
_LONGEST = 56  # The ghosts of a longer blur would lie beyond the judge's sight.


def familiar(blur: Blur) -> int:
    """The reduction that makes a blur as short as those on which the judge was taught."""
    return math.ceil(span(stack_of(blur).mean(0, keepdim=True)) / _LONGEST)


def exhibit_of(
    blurred: Tensor, restored: Tensor, blur: Blur, gamma: float, ignored: Tensor | None
) -> Exhibit:
    blurred, again = filled(blurred, ignored), reblurred(restored, blur, gamma)
    ignored = torch.zeros_like(blurred[:, :1]) if ignored is None else ignored
    misfit = luminance(shortfall(blurred, again, clipped(blurred))) * (1 - ignored)
    return Exhibit(blurred, torch.lerp(restored.clamp(0, 1), blurred, ignored), misfit, ignored)


class Bench:
    """Parts of a view that is reduced by ``reduction``."""

    def __init__(self, view: View, shown: View, reduction: int, boxes: list[Region]) -> None:
        """The parts are cut from ``shown``; their grain and what is sharp come from ``view``."""
        self.reduction, small = reduction, view.reduced(reduction)
        self.boxes, self.grain = boxes, view.usual_grain(reduction)
        self.parts = [shown.reduced(reduction).part(box) for box in self.boxes]
        masks = (small.part(box).ignored for box in self.boxes)
        nothing = torch.zeros_like(self.parts[0].picture[:, :1])
        self.sharp_parts = torch.cat([nothing if mask is None else mask for mask in masks])

    @property
    def places(self) -> list[Region]:
        """In the view itself."""
        factor = self.reduction
        return [(factor * x, factor * y, factor * w, factor * h) for x, y, w, h in self.boxes]

    def fitted(self, blur: Blur) -> list[Blur]:
        """For each part."""
        stack, shape = stack_of(blur), self.parts[0].shape
        stack = stack if self.reduction == 1 else kernels.reduce(stack, self.reduction)
        stack = trimmed(stack if blur.varies else registered(stack, shape))
        rows, columns = map(min, shape_of(stack), shape)
        blur = blur.with_stack(kernels.project(kernels.pad_window(stack, (rows, columns))))
        return [blur.cropped(top, left, self.reduction) for left, top, *_ in self.places]

    def exhibit(self, probe: nn.Module, blur: Blur, gamma: float, grain: Grain) -> Exhibit:
        def shown(job: tuple[View, Blur]) -> Exhibit:
            part, own = job
            with quick_networks(part.picture):
                restored = restore_with(probe, part.picture, own, grain, gamma, part.ignored)
                return exhibit_of(part.picture, restored, own, gamma, part.ignored)

        found = map_in_threads(shown, list(zip(self.parts, self.fitted(blur), strict=True)), PARTS)
        return Exhibit(*map(torch.cat, zip(*found, strict=True)))

    def tone(self, reader: nn.Module, blur: Blur) -> float:
        """The tone reader's log odds of a camera's curve."""
        middle = [side / 2 for side in self.parts[0].shape]
        stack = torch.stack([own.at(*middle) for own in self.fitted(blur)])[:, None]
        return float(reader(torch.cat([part.filled for part in self.parts]), stack).mean())
