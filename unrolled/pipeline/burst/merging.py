"""A burst's way through: the reference is studied as any picture is, and the others join it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from unrolled.core.burst_solver import BurstSolver
from unrolled.core.level import Grain
from unrolled.ops import kernels
from unrolled.ops.images import luminance
from unrolled.physics.blur import Kernel, stack_of
from unrolled.physics.sensor import CAMERA_GAMMA, Sensor
from unrolled.pipeline.burst.companions import Companion
from unrolled.pipeline.burst.gathering import Gathering
from unrolled.pipeline.burst.joining import Joining
from unrolled.pipeline.burst.registering import at_scale, proxy, proxy_reduction
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.kernel_shapes import span
from unrolled.pipeline.render.blending import Blend
from unrolled.pipeline.render.restoration import Restoration
from unrolled.pipeline.scene.extent import largest_window, odd
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.study import Study
from unrolled.pipeline.verdict import Reason, Verdict

_WINDOWS = (61, 151)  # The least and the most in which another frame's kernel is looked for.
_LEAST_SAY = 0.01  # Of the weightiest frame's signal over noise.
_EVIDENCE_SIDE = 448
_TILE_SIDE = 320
_TILES_IN_MEMORY = 8  # Counting each frame's.


def _common_window(kernel: Tensor, own: float, grain: Grain, others: Sequence[Companion]) -> int:
    """A wider one would harm every kernel, so a frame that tells next to nothing has no say."""
    weights = [float((other.kernel / other.noise).square().sum()) for other in others]
    least = _LEAST_SAY * max(float((kernel / grain.noise).square().sum()), *weights)
    spans = [own, *(span(o.kernel) for o, w in zip(others, weights, strict=True) if w > least)]
    return odd(1.2 * max(own, min(max(spans), 3 * np.median(spans))) + 10)


@torch.no_grad()
def joined(
    view: View, alone: Restoration, others: Sequence[Companion], solver: BurstSolver
) -> Joining:
    """The companions come with a rough place, and nothing else."""
    own, sensor = span(stack_of(alone.candidate.blur).mean(0, keepdim=True)), others[0].sensor
    window = min(largest_window(view.shape), odd(np.clip(2.5 * own, *_WINDOWS)))
    box = view.best_region(max(_EVIDENCE_SIDE, 5 * window))
    sharp = sensor.linearised(
        Blend(view.frame, Restoration(view, alone.candidate, alone.tools)).glimpse(box)
    )
    light = sensor.linearised(view.part(box).picture)
    grain, factor = Grain.of(luminance(light)), proxy_reduction(view.frame)
    small = view.reduced(factor)
    blur = alone.candidate.blur
    blur = blur.with_stack(kernels.reduce(stack_of(blur), factor), small.shape)
    quick = Restoration(small, replace(alone.candidate, blur=blur), alone.tools)
    restored = replace(small.frame, pixels=Blend(small.frame, quick).pixels(lambda *_: None))
    there = alone.candidate.blur.at(box[1] + box[3] / 2, box[0] + box[2] / 2)[None, None]
    found = []
    for other in others:
        other = other.exposed_like(light, box).measured_on(sharp, box, window, grain)
        for _ in range(2):
            other = other.placed_on(restored, proxy(other.frame))
            other = other.exposed_like(light, box, there).measured_on(sharp, box, window, grain)
        found.append(other)
    window = min(largest_window(view.shape), _common_window(there, own, grain, found))
    found = [
        replace(o, kernel=kernels.project(kernels.pad_window(o.kernel, (window, window))))
        for o in found
    ]
    return Joining(alone, found, grain, solver)


class MergedStudy(Study):
    """If the reference is best left as it is, the others' blurs are measured against that."""

    def __init__(
        self, study: Study, frames: Sequence[Frame], gathering: Gathering, solver: BurstSolver
    ) -> None:
        scene, reason, verdicts = study.scene, study.reason, list(study.verdicts)
        if not reason.restores and reason is not Reason.FLAT:
            reason = Reason.UNSURE if reason.warns else Reason.RESTORED
            nothing = Kernel(kernels.identity((3, 3), scene.sample.picture))
            gamma = scene.wishes.gamma or (CAMERA_GAMMA if scene.has_jpeg_grid else 1.0)
            verdicts.insert(
                0,
                Verdict(
                    Candidate("no blur", nothing, gamma, scene.tools.solver, 0.0, spares=False),
                    reason,
                    "shake",
                ),
            )
        super().__init__(scene, reason, verdicts, study.standing)
        self.frames, self.gathering, self.solver = frames, gathering, solver

    def _companions(self, gamma: float) -> list[Companion]:
        """Within the same bars as the reference."""
        box, factor = self.scene.box, proxy_reduction(self.scene.frame)
        inward = np.array([[1, 0, -box[1].start], [0, 1, -box[0].start], [0, 0, 1]])
        return [
            Companion(
                self.frames[index].cropped(*box),
                inward @ at_scale(matrix, factor, (factor - 1) / 2) @ np.linalg.inv(inward),
                Sensor(gamma),
            )
            for index, matrix in self.gathering.matrices.items()
        ]

    def joining(self, index: int) -> Joining:
        candidate, scene = self.verdicts[index].candidate, self.scene
        view = scene.spared if candidate.spares else scene.cleaned
        scene.wishes.report("registering the frames", 0)
        # Whatever the method's own deconvolution, the first guess must allow for the tone curve.
        tools = replace(scene.tools, deconvolver=scene.tools.probe)
        alone = Restoration(
            view, candidate, tools, self._judged_at(candidate, self.verdicts[index].holds_back)
        )
        return joined(view, alone, self._companions(candidate.curve), self.solver)

    def _blends(self, index: int) -> list[Blend]:
        joining = self.joining(index)
        at_once = max(1, _TILES_IN_MEMORY // (1 + len(joining.others)))
        return [Blend(joining.alone.frame, joining, side=_TILE_SIDE, at_once=at_once)]

    def glimpse(self, index: int, side: int) -> Tensor:
        """The reference alone, which is enough to choose a candidate by."""
        return self._glimpse(super()._blends(index)[0], side)
