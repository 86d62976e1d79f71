"""Asking the judge about a kernel, on a small part of the picture."""

from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import Tensor, nn

from unrolled.core.judge import Judge
from unrolled.core.restoring import reblurred, restore_with
from unrolled.core.sensor import CAMERA_GAMMA
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.ops.images import filled
from unrolled.ops.precision import quick_networks
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.region import best_region, part_of
from unrolled.pipeline.registration import registered, trimmed


class Appraisal(NamedTuple):
    gain: float
    right_tone: float


@dataclass(frozen=True)
class Appraiser:
    part: Frame
    judge: Judge
    probe: nn.Module

    @classmethod
    def of(cls, frame: Frame, side: int, judge: Judge, probe: nn.Module) -> "Appraiser":
        return cls(part_of(frame, best_region(frame, side)), judge, probe)

    @torch.no_grad()
    def __call__(self, kernel: Tensor, gamma: float) -> Appraisal:
        blurred, ignored = self.part.read(), self.part.ignored()
        kernel = trimmed(registered(kernel, self.part.shape))
        window = tuple(map(min, shape_of(kernel), self.part.shape))
        kernel = kernels.project(kernels.pad_window(kernel, (window[0], window[1])))
        with quick_networks(blurred):
            restored = restore_with(self.probe, blurred, kernel, None, gamma, ignored)
            again = reblurred(restored, kernel, gamma)
            if ignored is not None:
                blurred = filled(blurred, ignored)
                restored, again = (torch.lerp(p, blurred, ignored) for p in (restored, again))
            opinion = self.judge(blurred, restored, again, gamma)
        return Appraisal(float(opinion.gain), float(opinion.right_tone))

    def find_gamma(self, kernel: Tensor) -> tuple[float, Appraisal]:
        """Restore both as linear and as a camera's picture, and see which fits."""
        linear, curved = self(kernel, 1.0), self(kernel, CAMERA_GAMMA)
        return (CAMERA_GAMMA, curved) if curved.right_tone > linear.right_tone else (1.0, linear)
