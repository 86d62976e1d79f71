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
from unrolled.pipeline.appraisal import Appraiser
from unrolled.pipeline.candidate import Candidate, Source
from unrolled.pipeline.choice import choose, reason_not_to_search
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.registration import enlarged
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
_TONE_SIDE = 384


class Outcome(NamedTuple):
    pixels: Tensor
    blur: Blur
    reason: Reason
    gamma: float
    gain: float | None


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
        wishes.report("measuring the shake", 0)
        if reason := reason_not_to_search(scene := Scene(frame, tools, wishes)):
            return cls(scene, reason)
        verdicts, standing = choose(scene, search(scene))
        return cls(scene, verdicts[0].reason, verdicts, standing)

    @classmethod
    def given(cls, frame: Frame, blurs: Sequence[Blur], tools: Toolkit, wishes: Wishes) -> "Study":
        """With the user's own blur, or one for each channel. No judgement is passed on it."""
        scene = Scene(frame, tools, wishes, window := window_of(blurs[0]))
        view, gamma = scene.framed, wishes.gamma
        blurs = [blur.for_picture(frame.shape, view.shape) for blur in blurs]
        middle = blurs[len(blurs) // 2]
        if gamma is None and tools.knows_camera:
            appraise = Appraiser(view, _TONE_SIDE, max(window), tools)
            prior = scene.curve_odds(view, appraise.reduction > 1)
            gamma = appraise.find_gamma(middle.centre()[None, None], prior)
        candidate = Candidate(Source.GIVEN, middle, gamma or 1.0, tools.solver)
        verdict = Verdict(candidate, Reason.RESTORED, candidate.gain)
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
        return Outcome(pixels, candidate.blur, reason, candidate.gamma, gain)

    def best_region(self, side: int) -> Region:
        """Of the whole picture."""
        left, top, width, height = self.scene.framed.best_region(side)
        return left + self.scene.box[1].start, top + self.scene.box[0].start, width, height

    @torch.no_grad()
    def glimpse(self, index: int, side: int) -> Tensor:
        """``best_region``, restored by one candidate whatever its verdict."""
        region = self.scene.framed.best_region(side)
        return self.scene.frame.encode(self._restorations(index)[0].glimpse(region))

    def _unchanged(self) -> Outcome:
        scene, wishes = self.scene, self.scene.wishes
        if self.verdicts:
            best = self.verdicts[0].candidate
            window = shape_of(enlarged(best.path, scene.scale.reduction, scene.shaken.shape))
        else:
            best = None
            window = checked_window(wishes.kernel_size or _UNUSED_WINDOW, scene.source.shape)
        nothing = Kernel(kernels.identity(window, scene.sample.picture.detach()))
        gamma, gain = (best.gamma, best.gain) if best else (wishes.gamma or 1.0, None)
        return Outcome(scene.frame.pixels.clone(), nothing, self.reason, gamma, gain)

    def _restorations(self, index: int) -> list[Restoration]:
        """One, or one for each channel."""
        scene, verdict = self.scene, self.verdicts[index]
        candidate, care = verdict.candidate, (verdict.holds_back, verdict.share)
        # The survey takes trails for sharp parts.
        views = [scene.framed if self.channels or candidate.follows_trail else scene.shaken]
        if len(self.channels) > 1:
            whole = views[0].frame
            views = [View(replace(whole, pixels=plane)) for plane in whole.pixels.split(1)]
        return [
            Restoration(view, blur, candidate.gamma, scene.tools, *care)
            for view, blur in zip(views, self.channels or [candidate.blur], strict=True)
        ]

    @once
    def _restored(self, index: int) -> tuple[Tensor, Reason]:
        """At full strength, from which any other is a mix."""
        restorations = self._restorations(index)
        planes = [restoration.pixels(self.scene.wishes.report) for restoration in restorations]
        reason = self.verdicts[index].reason_after(restorations[0].share_held_back)
        return planes[0] if len(planes) == 1 else torch.cat(planes), reason
