"""Giving each candidate its gain, and its tone curve if it asks for that."""

from dataclasses import replace
from statistics import fmean

import torch
from torch import Tensor

from unrolled.core import pyramid
from unrolled.core.field_solver import edge_evidence, layout, places_of, spread_out
from unrolled.ops.fourier import Shape
from unrolled.physics.blur import stack_of
from unrolled.physics.sensor import CAMERA_GAMMA
from unrolled.pipeline import starts
from unrolled.pipeline.appraisal import Appraiser
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.kernel_shapes import without_haze
from unrolled.pipeline.scene.scene import Scene

_APPRAISED_SHARE = 0.65
_JUDGED_CELLS = 4


class Jury:
    """All kernels are judged on one part: the best of what the first solver saw in ``window``."""

    def __init__(self, scene: Scene, window: Shape) -> None:
        self.scene, side = scene, round(_APPRAISED_SHARE * scene.tools.solver.region_side)
        self.appraise = Appraiser(scene.evidence(window), side, max(window), scene.tools)

    def judged(self, candidate: Candidate) -> Candidate:
        if candidate.parent is not None:
            return self._against(candidate, candidate.parent)
        kernel, gamma, scene = candidate.blur.kernels, candidate.gamma, self.scene
        is_wide = self.appraise.reduction > 1
        if candidate.reads_curve:
            prior = scene.curve_odds(scene.source, is_wide or scene.scale.reduction > 1)
            gamma = self.appraise.find_gamma(kernel, prior)
        path = without_haze(kernel) if is_wide and not candidate.follows_trail else kernel
        return replace(candidate, gamma=gamma, gain=self.appraise(kernel, gamma).gain, path=path)

    def _cells(self, field: Candidate, parent: Candidate) -> list[tuple[Appraiser, Tensor]]:
        """A few patches that lie far apart, each with the field's kernel there."""
        work, cells = self.scene.whole_work, stack_of(field.blur)
        boxes = layout(work.shape, window := cells.shape[-1])[1]
        gamma = parent.gamma if parent.in_light else None
        patches, holes = starts.patches_shown(work, boxes, parent.solver, gamma)
        evidence = edge_evidence(pyramid.full_level(patches, (1, 1), ignored=holes))
        chosen = spread_out(places_of(boxes, work.shape, cells), evidence, _JUDGED_CELLS).tolist()
        views = [work.within(boxes[index]) for index in chosen]
        appraisers = [Appraiser(view, max(view.shape), window, self.scene.tools) for view in views]
        return list(zip(appraisers, cells[chosen].split(1), strict=True))

    @torch.no_grad()
    def _against(self, field: Candidate, parent: Candidate) -> Candidate:
        """One part cannot show a field's worth, so it is its parent's gain plus its lead."""
        cells, gamma = self._cells(field, parent), parent.gamma
        lead = fmean(on(own, gamma).gain - on(parent.path, gamma).gain for on, own in cells)
        if field.reads_curve:
            prior = self.scene.curve_odds(self.scene.source, is_reduced=True)
            gamma = CAMERA_GAMMA if prior + fmean(on.tone(own) for on, own in cells) > 0 else 1.0
        return replace(field, gamma=gamma, gain=parent.gain + lead, path=parent.path)
