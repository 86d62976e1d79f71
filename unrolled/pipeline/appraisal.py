"""Asking the judge about a kernel, on a small part of the picture."""

from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.core.restoring import reblurred, restore_with
from unrolled.core.sensor import CAMERA_GAMMA
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import filled, luminance
from unrolled.ops.precision import quick_networks
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.region import best_region, part_of
from unrolled.pipeline.registration import registered, trimmed
from unrolled.pipeline.toolkit import Toolkit

_SURE_OF_TONE = 2.5  # Log odds.


def familiar(window: int) -> int:
    """The reduction that makes a kernel as short as those on which the judge was taught."""
    return 1 + max(0, window - 16) // 44


def tone_prior(frame: Frame, is_reduced: bool) -> float:
    """Log odds of a camera's curve. JPEG's grid speaks for one. A reduced picture shows a curve
    poorly, and assuming one wrongly costs most, so there the lack of a grid speaks against it."""
    if min(frame.shape) < 64:
        return 0.0
    grey, contrasts = luminance(frame.read(slice(1200), slice(1200)))[0, 0].detach(), []
    for lines in (grey, grey.T):
        roughness = lines.diff(n=3).abs().clamp(max=0.02).mean(0)
        phases = roughness[: len(roughness) // 8 * 8].view(-1, 8).mean(0)
        contrasts.append(float(phases.max() / phases.median().clamp(min=1e-9)))
    return 2.0 if min(contrasts) > 1.15 else -2.5 if is_reduced else 0.0


class Appraisal(NamedTuple):
    gain: float
    right_tone: float


@dataclass(frozen=True)
class Appraiser:
    part: Frame
    tools: Toolkit
    reduction: int = 1
    """By which ``part`` is smaller than the picture that the kernels belong to."""

    @classmethod
    def of(cls, frame: Frame, side: int, window: int, tools: Toolkit) -> "Appraiser":
        part, factor = part_of(frame, best_region(frame, max(side, 5 * window))), familiar(window)
        return cls(part.reduced(factor), tools, factor)

    def _fitted(self, kernel: Tensor) -> Tensor:
        kernel = kernel if self.reduction == 1 else kernels.reduce(kernel, self.reduction)
        kernel = trimmed(registered(kernel, self.part.shape))
        rows, columns = map(min, shape_of(kernel), self.part.shape)
        return kernels.project(kernels.pad_window(kernel, (rows, columns)))

    @torch.no_grad()
    def __call__(self, kernel: Tensor, gamma: float) -> Appraisal:
        blurred, ignored, kernel = self.part.read(), self.part.ignored(), self._fitted(kernel)
        with quick_networks(blurred):
            restored = restore_with(self.tools.probe, blurred, kernel, None, gamma, ignored)
            again = reblurred(restored, kernel, gamma)
            if ignored is not None:
                blurred = filled(blurred, ignored)
                restored, again = (torch.lerp(p, blurred, ignored) for p in (restored, again))
            opinion = self.tools.judge(blurred, restored, again, gamma)
        return Appraisal(float(opinion.gain), float(opinion.right_tone))

    @torch.no_grad()
    def tone(self, kernel: Tensor) -> float:
        """The tone reader's log odds of a camera's curve."""
        blurred = filled(self.part.read(), self.part.ignored())
        return float(self.tools.tone(blurred, self._fitted(kernel)))

    def find_gamma(self, kernel: Tensor, prior: float = 0.0) -> tuple[float, Appraisal]:
        """The tone reader decides. When it is unsure, the judge has a say."""
        odds = prior + self.tone(kernel)
        if abs(odds) > _SURE_OF_TONE:
            gamma = CAMERA_GAMMA if odds > 0 else 1.0
            return gamma, self(kernel, gamma)
        linear, curved = self(kernel, 1.0), self(kernel, CAMERA_GAMMA)
        odds += (curved.right_tone - linear.right_tone + min(0, curved.gain - linear.gain)) / 2
        return (CAMERA_GAMMA, curved) if odds > 0 else (1.0, linear)
