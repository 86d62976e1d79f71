"""Asking the judge about a kernel, on a small part of the picture."""

from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.non_blind.restoring import restore_with
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.ops.precision import quick_networks
from unrolled.physics.forward_model import reblurred
from unrolled.physics.sensor import CAMERA_GAMMA
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.registration import registered, trimmed
from unrolled.pipeline.scene.once import once
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.toolkit import Toolkit


def familiar(window: int) -> int:
    """The reduction that makes a kernel as short as those on which the judge was taught."""
    return 1 + max(0, window - 16) // 44


class Appraisal(NamedTuple):
    gain: float
    right_tone: float


class Appraiser:
    """Looks at about ``side`` squared pixels of a view, reduced to suit ``window``."""

    def __init__(self, view: View, side: int, window: int, tools: Toolkit) -> None:
        self.tools, self.reduction = tools, familiar(window)
        self.part = view.best_part(max(side, 5 * window)).reduced(self.reduction)

    @once
    def _fitted(self, kernel: Tensor) -> Tensor:
        kernel = kernel if self.reduction == 1 else kernels.reduce(kernel, self.reduction)
        kernel = trimmed(registered(kernel, self.part.shape))
        rows, columns = map(min, shape_of(kernel), self.part.shape)
        return kernels.project(kernels.pad_window(kernel, (rows, columns)))

    @torch.no_grad()
    @once
    def __call__(self, kernel: Tensor, gamma: float) -> Appraisal:
        part, kernel = self.part, self._fitted(kernel)
        blurred, ignored = part.filled, part.ignored
        with quick_networks(blurred):
            restored = restore_with(
                self.tools.probe, part.picture, kernel, part.grain, gamma, ignored
            )
            again = reblurred(restored, kernel, gamma)
            if ignored is not None:
                restored, again = (torch.lerp(p, blurred, ignored) for p in (restored, again))
            opinion = self.tools.judge(blurred, restored, again, gamma)
        return Appraisal(float(opinion.gain), float(opinion.right_tone))

    @torch.no_grad()
    def tone(self, kernel: Tensor) -> float:
        """The tone reader's log odds of a camera's curve."""
        return float(self.tools.tone(self.part.filled, self._fitted(kernel)))

    def find_gamma(self, kernel: Tensor, prior: float) -> float:
        """The tone reader decides. When it is unsure, the judge has a say."""
        odds = prior + self.tone(kernel)
        if abs(odds) <= MARGINS.sure_odds:
            linear, curved = self(kernel, 1.0), self(kernel, CAMERA_GAMMA)
            odds += (curved.right_tone - linear.right_tone + min(0, curved.gain - linear.gain)) / 2
        return CAMERA_GAMMA if odds > 0 else 1.0
