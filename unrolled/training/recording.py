"""``python -m unrolled.training.recording``: what ``deblur`` proposes for simulated photographs.

Each file holds one photograph's candidates, as the judge is shown them, with their true errors.
Files that exist are skipped, so it resumes, and several processes can share a folder.
"""

import argparse
import io
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from unrolled.allocator import keep_freed_memory
from unrolled.atomic import write_bytes
from unrolled.data.photographs import Photographs, find_sharp
from unrolled.data.shots.drawing import log_uniform
from unrolled.data.shots.shot import Shot, take_shot
from unrolled.models import toolkit_for
from unrolled.networks.cell_network import CELL
from unrolled.networks.judge import LEAST_ERROR, Exhibit, Opinion
from unrolled.ops.alignment import picture_shift, read_at
from unrolled.ops.fourier import shape_of
from unrolled.ops.precision import full_precision
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.choice import reason_not_to_search
from unrolled.pipeline.exhibits import SIDE, Bench
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.proposers import PROPOSERS, Proposer, curve, field, grain, night, window
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.scene.view import View
from unrolled.pipeline.search import search
from unrolled.pipeline.verdict import Reason
from unrolled.pipeline.wishes import Region, Wishes
from unrolled.training.decoys import decoys

VERSION = 2
_FARTHEST = 16  # A restoration that lies further from the truth is scored where it lies.
_LONG = 50  # Of a shake, in pixels.
_WHIM = 0.15  # Of an error's logarithm, so that the search also follows leaders that are not best.


def true_errors(picture: Tensor, truth: Tensor, box: Region) -> Tensor:
    """For each cell, at the part's best shift, since a kernel's origin is not known.

    The truth's planes are three colours, where it must not move, and the error of finer detail.
    """
    (left, top, *_), shape = box, shape_of(picture)
    here, kept, finer = read_at(truth, top, left, shape).split((3, 1, 1), 1)
    down, right = picture_shift(picture, here, 8, 1 - kept)[0].clamp(-_FARTHEST, _FARTHEST)
    moved = torch.lerp(read_at(truth[:, :3], top - down, left - right, shape), here, kept)
    squares = ((picture - sharp.clamp(0, 1)).square().mean(1, True) for sharp in (here, moved))
    least = min(squares, key=lambda errors: float(errors.sum())) + finer.relu()
    return (functional.avg_pool2d(least, CELL, ceil_mode=True) + LEAST_ERROR).log()


class KnowingJury(Jury):
    """It has the truth in place of the judge, and keeps all that it is shown."""

    def __init__(self, scene: Scene, shot: Shot, random: Generator, parts: int) -> None:
        super().__init__(scene)
        self.parts = parts
        sharp, blurred = (p / scene.frame.white for p in (shot.sharp, shot.blurred))
        missing = sharp.clamp(max=1) - blurred
        planes = torch.cat(
            (blurred + missing, shot.kept, missing.square().mean(1, True), missing), 1
        )
        self.planes, self.random = planes[(..., *scene.box)], random
        self.seen: list[dict[str, Any]] = []
        self.benches: dict[Bench, dict[str, Any]] = {}

    def parts_of(self, view: View) -> list[Region]:
        boxes = view.far_apart(SIDE, WHOLE.parts)
        return [boxes[at] for at in self.random.permutation(len(boxes))[: self.parts]]

    def _truth(self, bench: Bench) -> Tensor:
        factor = bench.reduction * self.scene.scale.reduction
        planes = functional.avg_pool2d(self.planes, factor, ceil_mode=True)
        finer = planes[:, 4:5] - planes[:, 5:].square().mean(1, True)
        return torch.cat((planes[:, :4], finer), 1)

    def opinion(self, bench: Bench, exhibit: Exhibit, clues: Tensor) -> Opinion:
        def errors(pictures: Tensor) -> Tensor:
            parts, truth = zip(pictures.split(1), bench.boxes, strict=True), self._truth(bench)
            with full_precision(pictures):
                return torch.cat([true_errors(part, truth, box) for part, box in parts])

        if bench not in self.benches:
            shared = {"blurred": exhibit.blurred.half(), "ignored": exhibit.ignored.bool()}
            self.benches[bench] = shared | {"before": errors(exhibit.blurred)}
        shared, after = self.benches[bench], errors(exhibit.restored)
        own = {"restored": exhibit.restored.half(), "misfit": exhibit.misfit.half(), "after": after}
        self.seen.append(shared | own | {"contrast": bench.grain.contrast, "clues": clues})
        whim = self.random.normal() * _WHIM
        errors_of_both = torch.cat((shared["before"], after + whim), 1)
        return Opinion.knowing(Opinion(errors_of_both, after).without(exhibit.ignored).errors)


class Plan(NamedTuple):
    """How one photograph is recorded."""

    searched: float
    """The chance that each proposer after the first is asked. At zero, the first is not either."""
    decoys: int
    parts: int
    long_share: float
    """Of the shakes that are long enough to be judged on a reduced picture."""
    subject: str = ""
    stories: Mapping[str, float] = {}
    """With their shares, if not the usual ones."""
    shakes: tuple[float, float] | None = None
    """The least and the greatest span, in pixels."""
    always: Sequence[Proposer] = ()
    """Asked whatever the chance."""


WHOLE = Plan(searched=1.0, decoys=0, parts=3, long_share=0.0)
# For the same time, many photographs with a few candidates teach more than a few with many.
_BRIEF = Plan(searched=0.5, decoys=1, parts=2, long_share=0.06)
_STAGED = Plan(searched=0.0, decoys=5, parts=1, long_share=0.22)
# A picture that is sharp, or nearly so, is the easiest to harm.
_NEARLY_SHARP = {"shake": 0.6, "sharp": 0.25, "soft background": 0.15}
_SLIGHT = Plan(0.3, decoys=1, parts=1, long_share=0.0, stories=_NEARLY_SHARP, shakes=(1, 6))
_STILL = {"shake": 0.25, "sharp": 0.4, "soft background": 0.35}
_LENSES = {"missed focus": 0.7, "missed focus in depth": 0.3}
_TURNED = Plan(0.05, decoys=0, parts=2, long_share=0.0, stories={"turn": 0.8, "twist": 0.2})
_SHAKEN = {"shake": 0.55, "turn": 0.25, "twist": 0.2}
_GHOSTED = (night.propose, window.propose)
_FAR = Plan(0.0, 4, 1, 0.0, stories={"shake": 0.7, "jolt": 0.3}, shakes=(28, 70))
PLANS = {
    "mixed": (_BRIEF, _STAGED, _BRIEF, _STAGED, _STAGED),
    "lamps": (_STAGED._replace(long_share=0.0, subject="lights"),),
    "nights": (_BRIEF._replace(searched=0.7, parts=1, long_share=0.0, subject="lights"),),
    "pages": (_STAGED._replace(long_share=0.0, subject="page"),),
    "slight": (_SLIGHT, _SLIGHT._replace(searched=0.0, decoys=4)),
    "sharp-lamps": (_SLIGHT._replace(searched=0.0, decoys=3, subject="lights", stories=_STILL),),
    "focus": (_STAGED._replace(long_share=0.0, stories=_LENSES),),
    "jolts": (_STAGED._replace(decoys=4, long_share=0.0, stories={"jolt": 1}, shakes=(15, 90)),),
    "turns": (_TURNED._replace(always=(curve.propose, field.propose, grain.propose)),),
    "repeats": (Plan(0.2, 2, 2, 0.0, "repeats", _SHAKEN, (4, 30), _GHOSTED),),
    "long": (_FAR,),
    "long-repeats": (_FAR._replace(subject="repeats"),),
    "whole": (WHOLE,),
}
"""Each is taken in turn."""


def _shot(
    random: Generator, photographs: Sequence[Tensor], sides: Sequence[int], plan: Plan
) -> Shot:
    """Small photographs are the commonest where a solver runs, since its time goes by the area."""
    short = round(sides[0] * (sides[1] / sides[0]) ** random.random() ** (1 + bool(plan.searched)))
    story, shake = None, None
    if random.random() < plan.long_share and sides[1] > 5 * _LONG:
        shake = log_uniform(random, _LONG, sides[1] / 5)
        story = str(random.choice(["shake", "shake", "turn"]))
        short = max(short, round(4.5 * shake))
    if plan.stories:
        story = str(random.choice(list(plan.stories), p=list(plan.stories.values())))
        shake = plan.shakes and log_uniform(random, *plan.shakes)
    shape = (short, round(short * random.uniform(1, 1.5)))
    return take_shot(random, photographs, shape, story, shake, plan.subject)


def record(
    random: Generator, photographs: Sequence[Tensor], sides: Sequence[int], plan: Plan
) -> dict[str, Any]:
    while True:
        shot = _shot(random, photographs, sides, plan)
        told = shot.gamma if shot.gamma > 1 and random.random() < 0.2 else None
        # Given a window, the scene does not solve for one.
        wishes = Wishes(gamma=told, kernel_size=None if plan.searched else 3)
        batch = Batch(shot.blurred)
        scene = Scene(next(iter(batch)), toolkit_for(batch, "default", None), wishes)
        # A few that the surveyor would stop are kept, since it misses some like them.
        reason = reason_not_to_search(scene)
        if reason is None or (reason is Reason.SHARP and random.random() < 0.25):
            break
    asked = PROPOSERS[: bool(plan.searched)]
    asked += [one for one in PROPOSERS[1:] if random.random() < plan.searched or one in plan.always]
    asked.append(partial(decoys, random, shot.blurs, plan.decoys))
    tried = search(jury := KnowingJury(scene, shot, random, plan.parts), asked).tried
    candidates = [
        seen | {"source": str(one.source)} for seen, one in zip(jury.seen, tried, strict=True)
    ]
    return {"version": VERSION, "story": shot.story, "candidates": candidates}


@torch.no_grad()
def record_into(
    folder: Path,
    root: Path,
    indices: range,
    seed: int,
    sides: Sequence[int],
    plans: Sequence[Plan] = PLANS["mixed"],
) -> None:
    photographs = Photographs(find_sharp(root), colour=True)
    for index in indices:
        if not (path := folder / f"{seed}-{index:05}.pt").exists():
            plan = plans[index % len(plans)]
            found = record(np.random.default_rng((seed, index)), photographs, sides, plan)
            torch.save(found, file := io.BytesIO())
            write_bytes(path, file.getvalue())
            print(
                f"{path.name}: {found['story']}; {len(found['candidates'])} candidates", flush=True
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photographs", type=Path, help="a folder of sharp photographs")
    parser.add_argument("records", type=Path, help="the folder to fill")
    parser.add_argument("count", type=int)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--sides", type=int, nargs=2, default=(150, 750), help="of the shorter side"
    )
    parser.add_argument("--plan", choices=PLANS, default="mixed", help="to validate, use whole")
    parser.add_argument("--share", type=int, nargs=2, default=(0, 1), metavar=("FIRST", "STEP"))
    given = parser.parse_args()
    keep_freed_memory(2047)
    indices = range(given.share[0], given.count, given.share[1])
    record_into(
        given.records, given.photographs, indices, given.seed, given.sides, PLANS[given.plan]
    )


if __name__ == "__main__":
    main()
