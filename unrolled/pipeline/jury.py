"""Giving each candidate its gain, and its tone curve if it has none."""

import math
from dataclasses import replace
from itertools import product

import torch
from torch import Tensor

from unrolled.networks.judge import Exhibit, Opinion
from unrolled.ops.precision import quick_networks
from unrolled.physics.sensor import CAMERA_GAMMA
from unrolled.pipeline.candidate import Candidate, Hearing
from unrolled.pipeline.clues import agreement, clues_of
from unrolled.pipeline.exhibits import PARTS, SIDE, Bench, familiar
from unrolled.pipeline.ranking import Standing
from unrolled.pipeline.repetition import repetition
from unrolled.pipeline.scene.once import once
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.wishes import Region

# Log odds of a camera's curve, for a first guess. A reduced picture shows a curve poorly, and
# assuming one wrongly costs most, so there the lack of JPEG's grid speaks against it.
_WITH_GRID, _WITHOUT_GRID = 2.0, -2.5
_SURE_ODDS = 2.5
_BROAD = 0.2  # Of the frame.


class Jury:
    """Candidates of a like length are all judged on the same parts."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene

    def parts_of(self, view: View) -> list[Region]:
        return view.far_apart(SIDE, PARTS)

    @once
    def _bench(self, view: View, shown: View, reduction: int) -> Bench:
        return Bench(view, shown, reduction, self.parts_of(view.reduced(reduction)))

    def bench_for(self, candidate: Candidate) -> Bench:
        scene, earlier = self.scene, candidate.parent and candidate.parent.hearing
        view = scene.whole_work if candidate.blur.varies else scene.work
        shown = view if candidate.spares else scene.cleaned.reduced(scene.scale.reduction)
        return self._bench(view, shown, earlier.reduction if earlier else familiar(candidate.blur))

    @torch.no_grad()
    def tone(self, candidate: Candidate) -> float:
        """Log odds of a camera's curve."""
        scene, parent = self.scene, candidate.parent
        if scene.wishes.gamma is not None:
            return math.copysign(math.inf, scene.wishes.gamma - 1.5)
        if parent is not None and parent.hearing and parent.blur is candidate.blur:
            return parent.hearing.tone
        bench = self.bench_for(candidate)
        is_reduced = bench.reduction * scene.scale.reduction > 1
        prior = _WITH_GRID if scene.has_jpeg_grid else _WITHOUT_GRID * is_reduced
        return prior + bench.tone(scene.tools.tone, candidate.blur)

    def opinion(self, bench: Bench, exhibit: Exhibit, clues: Tensor) -> Opinion:
        opinion: Opinion = self.scene.tools.judge(exhibit, bench.grain.contrast, clues)
        return opinion

    @torch.no_grad()
    def judged(self, candidate: Candidate, standing: Standing) -> Candidate:
        bench, tone = self.bench_for(candidate), self.tone(candidate)
        candidate = replace(candidate, gamma=candidate.gamma or (CAMERA_GAMMA if tone > 0 else 1.0))
        agreed, noise = agreement(candidate, standing), bench.grain.noise
        told = clues_of(candidate, self.scene, bench.reduction, float(noise), agreed, tone)
        grain = bench.grain.at_least(candidate.least_noise)
        with quick_networks(noise):
            exhibit = bench.exhibit(self.scene.tools.probe, candidate.blur, candidate.curve, grain)
            clues = torch.cat((noise.new_tensor([told]), repetition(exhibit)), 1)
            opinion = self.opinion(bench, exhibit, clues)
        gains, where_sharp = opinion.gains.tolist(), opinion.without(1 - bench.sharp_parts).gain
        # Thin parts count for less, since their cells hold much of the blurred picture too.
        where_sharp = where_sharp * min(1, self.scene.spared_share / _BROAD)
        hearing = Hearing(
            bench.reduction, bench.places, gains, clues, agreed, tone, float(where_sharp)
        )
        return replace(candidate, gain=float(opinion.gain), hearing=hearing)

    @torch.no_grad()
    def settled(self, given: Candidate) -> Candidate:
        """A blur that the user knows, with its tone curve, and with or without the sharp parts."""
        gammas, scene = [given.gamma], self.scene
        if given.gamma is None:
            odds, gammas = self.tone(given), [1.0, CAMERA_GAMMA]
            gammas = [gammas[odds > 0]] if abs(odds) > _SURE_ODDS else gammas
        sparing = [False] if scene.spared is scene.cleaned else [False, True]
        ways = [
            replace(given, gamma=gamma, spares=spares) for gamma, spares in product(gammas, sparing)
        ]
        if not ways[1:]:
            return ways[0]
        nothing = Standing(scene.wishes)
        return Standing(scene.wishes, [self.judged(way, nothing) for way in ways]).leader
