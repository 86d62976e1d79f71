"""Asking each proposer in turn, and the judge about all that it proposes."""

import torch
from torch import Tensor

from unrolled.ops.precision import quick_networks
from unrolled.physics.blur import window_of
from unrolled.pipeline.candidate import Candidate
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.proposers import PROPOSERS, Proposer
from unrolled.pipeline.ranking import rank
from unrolled.pipeline.scene.scene import Scene


def _proposed(
    propose: Proposer, scene: Scene, tried: list[Candidate], may_round: bool = True
) -> list[Candidate]:
    template = torch.empty(0, dtype=scene.frame.dtype, device=scene.frame.device)
    with quick_networks(template, may_round):
        return list(propose(scene, rank(tried)))


def search(scene: Scene) -> list[Candidate]:
    """Every candidate that the picture calls for, judged, in the order in which they came."""
    _ = scene.scale  # It is measured in full precision.
    tried: list[Candidate] = []
    jury = None
    for index, propose in enumerate(PROPOSERS):
        scene.wishes.report("measuring the shake", index / len(PROPOSERS))
        for candidate in _proposed(propose, scene, tried):
            jury = jury or Jury(scene, window_of(candidate.blur))
            tried = [*tried, jury.judged(candidate)]
    return tried


def best_kernel(scene: Scene) -> Tensor:
    """Where plain convolution holds, the first proposer's, with no judge: so a method is scored
    on its own work. Otherwise the search's winner."""
    if scene.breaks_convolution:
        return rank(search(scene)).leader.path
    return _proposed(PROPOSERS[0], scene, [], scene.tools.solver.mixed_precision)[0].blur.kernels
