"""A second opinion on the reference's blur: fitted to another frame, which is solved blind."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from unrolled.core.burst_solver import BurstSolver
from unrolled.ops import kernels
from unrolled.physics.blur import Kernel
from unrolled.pipeline.burst.companions import Companion
from unrolled.pipeline.burst.gathering import Gathering, sharpest_first
from unrolled.pipeline.burst.merging import MergedStudy
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.choice import choose
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.kernel_shapes import cleared
from unrolled.pipeline.proposers import field, refined, unsparing
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.search import search
from unrolled.pipeline.starts import in_window
from unrolled.pipeline.study import Study

SOURCE = "another frame"
_MOST_LENDERS = 2


def _candidate(reference: Companion, scene: Scene) -> Candidate:
    kernel = kernels.reduce(reference.kernel, scene.scale.reduction)
    kernel = kernel if scene.may_grow else in_window(kernel, scene.scale.window)
    blur, gamma = Kernel(cleared(kernel)), float(reference.sensor.gamma)
    return Candidate(SOURCE, blur, gamma, scene.tools.solver, spares=scene.spares)


def reconsidered(
    study: Study, frames: Sequence[Frame], gathering: Gathering, solver: BurstSolver
) -> Study:
    """A camera that paused gives the frame that looks sharpest, and the hardest to solve."""
    if study.standing is None or study.scene.wishes.points_at_shake:
        return study
    scene, jury, standing = study.scene, Jury(study.scene), study.standing
    wishes = replace(scene.wishes, progress=None, blur="uniform", always=False)
    for lender in sharpest_first(frames, gathering.matrices)[:_MOST_LENDERS]:
        back = Gathering(lender, {gathering.reference: np.linalg.inv(gathering.matrices[lender])})
        lent = MergedStudy(Study.of(frames[lender], scene.tools, wishes), frames, back, solver)
        if lent.verdicts:
            candidate = _candidate(lent.joining(0).others[0], scene.sparing(standing.spares))
            standing.tried.append(jury.judged(candidate, standing))
        if not standing.is_in_doubt:
            break
    if standing.leader.source == SOURCE:
        search(jury, [unsparing.propose, refined.propose, field.propose], standing)
    verdicts = choose(scene, standing)
    return Study(scene, verdicts[0].reason, verdicts, standing)
