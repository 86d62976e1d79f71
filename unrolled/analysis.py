"""What ``analyse`` and ``deblur`` give back."""

from dataclasses import dataclass
from statistics import fmean
from typing import Any

import torch

from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.explaining import explained
from unrolled.pipeline.study import Study
from unrolled.pipeline.verdict import Reason
from unrolled.pipeline.wishes import check_strength


@dataclass(frozen=True)
class Result:
    """What ``deblur`` gives back. For a batch, numbers are means and the reason is the gravest."""

    image: Any
    """Of the input's kind, shape and type."""
    kernel: Any
    """With a field, that of the centre."""
    noise: float
    """The estimated standard deviation, where white is one."""
    warning: str | None
    """Why the estimate cannot be trusted, if it cannot."""
    changed: bool
    """False if the picture was sharp, flat or beyond help, and so came back as it was."""
    reason: Reason
    gamma: float
    """Of the tone curve that was undone; one is none."""
    gain: float | None
    """The gain in dB that the judge expects."""
    field: Any
    """A ``KernelField`` if the blur varies, or else None. For a batch, a list of those."""
    kind: Any
    """``"shake"`` or ``"focus"``, or None if nothing changed. For a batch, a list of those."""

    @property
    def trusted(self) -> bool:
        return self.warning is None


class Analysis:
    """What was found in a picture. Nothing is restored until ``render`` is called."""

    def __init__(self, batch: Batch, studies: list[Study], needs_gradient: bool) -> None:
        self.batch, self.studies, self.needs_gradient = batch, studies, needs_gradient

    def _for_each(self, values: list[Any]) -> Any:
        return values if len(values) > 1 else values[0]

    @property
    def candidates(self) -> Any:
        """Best first; none for a sharp or flat picture. For a batch, a list for each picture."""
        return self._for_each([[v.candidate for v in study.verdicts] for study in self.studies])

    def explain(self) -> str:
        """What was tried, and why the winner won."""
        with torch.set_grad_enabled(self.needs_gradient):
            return "\n\n".join(map(explained, self.studies))

    def render(self, strength: float = 1.0, candidate: int = 0) -> Result:
        """Each candidate is restored once, so another strength costs next to nothing.

        The winner obeys the verdict. Any other is restored because it was asked for.
        """
        check_strength(strength)
        with torch.set_grad_enabled(self.needs_gradient):
            outcomes = [study.render(strength, candidate) for study in self.studies]
            image = self.batch.wrap([outcome.pixels for outcome in outcomes])
            kernel = self.batch.wrap_kernels([o.blur.centre()[None, None] for o in outcomes])
            noise = fmean(study.noise for study in self.studies)
        several, reasons = len(outcomes) > 1, [outcome.reason for outcome in outcomes]
        notes = [f"picture {i}: " * several + r.message for i, r in enumerate(reasons) if r.warns]
        gains = [outcome.gain for outcome in outcomes if outcome.gain is not None]
        return Result(
            image,
            kernel,
            noise,
            warning="; ".join(notes) or None,
            changed=any(reason.restores for reason in reasons),
            reason=max(reasons, key=list(Reason).index),
            gamma=fmean(outcome.gamma for outcome in outcomes),
            gain=fmean(gains) if gains else None,
            field=self._for_each([o.blur if o.blur.varies else None for o in outcomes]),
            kind=self._for_each([outcome.kind for outcome in outcomes]),
        )
