"""Asking each proposer in turn, and the judge about all that it proposes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import torch
from torch import Tensor

from unrolled.ops.precision import quick_networks
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.margins import MARGINS
from unrolled.pipeline.proposers import PROPOSERS, Proposer, plain, window
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.scene.scene import Scene


def _quickly(scene: Scene, may_round: bool = True) -> torch.autocast:
    _ = scene.scale  # It is measured in full precision.
    template = torch.empty(0, dtype=scene.frame.dtype, device=scene.frame.device)
    return quick_networks(template, may_round)


def _next(scene: Scene, proposals: Iterator[Candidate]) -> Candidate | None:
    with _quickly(scene):
        return next(proposals, None)


def _is_sharp_after_all(scene: Scene, standing: Standing) -> bool:
    """Much of it looks sharp and no start has gained, so the rest would only waste time."""
    if not standing.meets_wishes:  # What was asked for is still to come.
        return False
    is_partly_sharp = standing.spares and scene.sharp_share > MARGINS.partly_sharp
    return is_partly_sharp and standing.leader.gain * (1 - scene.sharp_share) < MARGINS.least


def search(jury: Jury, only: Sequence[Proposer] = (), so_far: Standing | None = None) -> Standing:
    """Every candidate that the picture calls for. Each is judged before the next is asked for."""
    scene, standing = jury.scene, so_far or Standing(jury.scene.wishes)
    for index, propose in enumerate(only or PROPOSERS):
        scene.wishes.report("measuring the blur", 1 if so_far else index / len(PROPOSERS))
        if propose is window.propose and _is_sharp_after_all(scene, standing):
            break
        # Once the sharp parts have fallen, they are evidence like the rest.
        seen = scene.sparing(standing.spares) if standing.tried else scene
        proposals = iter(propose(seen, standing))
        while candidate := _next(seen, proposals):
            candidate = replace(candidate, spares=candidate.spares and seen.spares)
            standing.tried.append(jury.judged(candidate, standing))
    return standing


def best_kernel(scene: Scene) -> Tensor:
    """Where plain convolution holds, the method's own, with no judge: so a method is scored on
    its own work. Otherwise the search's winner."""
    if scene.breaks_convolution:
        return search(Jury(scene)).best_kernel.kernel
    with _quickly(scene, scene.tools.solver.mixed_precision):
        return plain.own_kernel(scene)
