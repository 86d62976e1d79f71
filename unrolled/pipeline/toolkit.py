"""The models that work on a picture."""

from dataclasses import dataclass

from torch import nn

from unrolled.core import Solver
from unrolled.networks.judge import Judge
from unrolled.networks.surveyor import Surveyor
from unrolled.non_blind.restoring import ModelAware


@dataclass(frozen=True)
class Toolkit:
    deconvolver: nn.Module
    surveyor: Surveyor
    judge: Judge
    probe: nn.Module
    """The deconvolution whose results the judge is shown: ``camera``, or one tuned from it."""
    tie: nn.Module
    tone: nn.Module
    solver: Solver
    night: Solver | None = None

    @property
    def knows_camera(self) -> bool:
        """Whether the deconvolution models curves, clipping and fields, as the probe does."""
        return isinstance(self.deconvolver, ModelAware)
