"""One picture's way through: what was found, and the picture that each candidate gives."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import torch
from torch import Tensor

from unrolled.errors import UnrolledError
from unrolled.ops import kernels
from unrolled.ops.fourier import shape_of
from unrolled.physics.blur import Blur, Kernel, window_of
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.choice import choose, reason_not_to_search
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.registration import enlarged
from unrolled.pipeline.render.blending import Blend
from unrolled.pipeline.render.mixing import mixed
from unrolled.pipeline.render.restoration import Restoration
from unrolled.pipeline.scene.once import once
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.search import search
from unrolled.pipeline.toolkit import Toolkit
from unrolled.pipeline.verdict import Reason, Verdict
from unrolled.pipeline.wishes import Region, Wishes, checked_window

_UNUSED_WINDOW = 15


class Outcome(NamedTuple):
    pixels: Tensor
    blur: Blur
    reason: Reason
    gamma: float
    gain: float | None
    kind: str | None


class Study:
    """``verdicts`` is ranked. It is empty if ``reason`` made a search needless."""

    def __init__(
        self,
        scene: Scene,
        reason: Reason,
        verdicts: Sequence[Verdict] = (),
        standing: Standing | None = None,
        channels: Sequence[Blur] = (),
    ) -> None:
        self.scene, self.reason, self.verdicts = scene, reason, verdicts
        self.standing, self.channels = standing, channels

    @classmethod
    def of(cls, frame: Frame, tools: Toolkit, wishes: Wishes) -> "Study":
        wishes.report("measuring the blur", 0)
        if reason := reason_not_to_search(scene := Scene(frame, tools, wishes)):
            return cls(scene, reason)
        verdicts = choose(scene, standing := search(Jury(scene)))
        return cls(scene, verdicts[0].reason, verdicts, standing)

    @classmethod
    def given(cls, frame: Frame, blurs: Sequence[Blur], tools: Toolkit, wishes: Wishes) -> "Study":
        """With the user's own blur, or one for each channel. No judgement is passed on it."""
        scene = Scene(frame, tools, replace(wishes, kernel_size=window_of(blurs[0])), is_given=True)
        blurs = [blur.for_picture(frame.shape, scene.framed.shape) for blur in blurs]
        candidate = Candidate(
            "given", blurs[len(blurs) // 2], wishes.gamma, tools.solver, spares=False
        )
        if tools.knows_camera:
            candidate = Jury(scene).settled(candidate)
        kind = "focus" if kernels.is_disc(candidate.kernel) else "shake"
        verdict = Verdict(candidate, Reason.RESTORED, kind)
        return cls(scene, Reason.RESTORED, [verdict], channels=blurs)

    @property
    def noise(self) -> float:
        return torch.nan if self.channels else self.scene.noise

    def render(self, strength: float, index: int) -> Outcome:
        if not isinstance(index, int) or not 0 <= index < max(len(self.verdicts), 1):
            count = len(self.verdicts)
            raise UnrolledError(f"there is no candidate {index!r}; it has {count}, counted from 0")
        if not (self.verdicts and self.verdicts[index].reason.restores):
            return self._unchanged()
        candidate, (restored, reason) = self.verdicts[index].candidate, self._restored(index)
        pixels = mixed(self.scene.frame, self.scene.box, restored, strength)
        gain = None if self.channels else candidate.gain
        return Outcome(
            pixels, candidate.blur, reason, candidate.curve, gain, self.verdicts[index].kind
        )

    def best_region(self, side: int) -> Region:
        """Of the whole picture."""
        left, top, width, height = self.scene.framed.best_region(side)
        return left + self.scene.box[1].start, top + self.scene.box[0].start, width, height

    def glimpse(self, index: int, side: int) -> Tensor:
        """``best_region``, restored by one candidate whatever its verdict."""
        return self._glimpse(self._blends(index)[0], side)

    @torch.no_grad()
    def _glimpse(self, blend: Blend, side: int) -> Tensor:
        return self.scene.frame.encode(blend.glimpse(self.scene.framed.best_region(side)))

    def _unchanged(self) -> Outcome:
        scene, wishes = self.scene, self.scene.wishes
        if self.verdicts:
            best = self.verdicts[0].candidate
            window = shape_of(enlarged(best.kernel, scene.scale.reduction, scene.shaken.shape))
        else:
            best = None
            window = checked_window(wishes.kernel_size or _UNUSED_WINDOW, scene.source.shape)
        nothing = Kernel(kernels.identity(window, scene.sample.picture.detach()))
        gamma, gain = (best.curve, best.gain) if best else (wishes.gamma or 1.0, None)
        return Outcome(scene.frame.pixels.clone(), nothing, self.reason, gamma, gain, None)

    def _judged_at(self, candidate: Candidate, holds_back: bool) -> int | None:
        hearing = candidate.hearing if holds_back else None
        return hearing.reduction * self.scene.scale.reduction if hearing else None

    def _restoration(self, view: View, candidate: Candidate, holds_back: bool) -> Restoration:
        judged_at = self._judged_at(candidate, holds_back)
        return Restoration(view, candidate, self.scene.tools, judged_at)

    def _blends(self, index: int) -> list[Blend]:
        """One, or one for each channel."""
        verdict = self.verdicts[index]
        view = self.scene.spared if verdict.candidate.spares else self.scene.cleaned
        if len(self.channels) <= 1:
            first = self._restoration(view, verdict.candidate, verdict.holds_back)
            second = self._restoration(view, verdict.second, True) if verdict.second else None
            return [Blend(view.frame, first, second)]
        views = [View(replace(view.frame, pixels=plane)) for plane in view.frame.pixels.split(1)]
        return [
            Blend(view.frame, self._restoration(view, replace(verdict.candidate, blur=blur), False))
            for view, blur in zip(views, self.channels, strict=True)
        ]

    @once
    def _restored(self, index: int) -> tuple[Tensor, Reason]:
        """At full strength, from which any other is a mix."""
        blends = self._blends(index)
        planes = [blend.pixels(self.scene.wishes.report) for blend in blends]
        reason = self.verdicts[index].reason_after(blends[0].share_held_back)
        return planes[0] if len(planes) == 1 else torch.cat(planes), reason
