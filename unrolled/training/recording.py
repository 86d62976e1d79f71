"""``python -m unrolled.training.recording``: what ``deblur`` proposes for simulated photographs.

Each file holds one photograph's candidates, as the judge is shown them, with their true errors.
Files that exist are skipped, so it resumes, and several processes can share a folder.
"""

import argparse
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor
from torch.nn import functional

from unrolled.allocator import keep_freed_memory
from unrolled.atomic import write_bytes
from unrolled.data.photographs import Photographs, find_sharp
from unrolled.data.shots.shot import Shot, take_shot
from unrolled.models import toolkit_for
from unrolled.networks.cell_network import CELL
from unrolled.networks.judge import LEAST_ERROR, Exhibit, Opinion
from unrolled.ops.alignment import picture_shift, read_at
from unrolled.ops.fourier import shape_of
from unrolled.ops.precision import full_precision
from unrolled.pipeline.arrays import Batch
from unrolled.pipeline.choice import reason_not_to_search
from unrolled.pipeline.exhibits import Bench
from unrolled.pipeline.jury import Jury
from unrolled.pipeline.scene.scene import Scene
from unrolled.pipeline.search import search
from unrolled.pipeline.verdict import Reason
from unrolled.pipeline.wishes import Region, Wishes

VERSION = 1
_FARTHEST = 16  # A restoration that lies further from the truth is scored where it lies.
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

    parts = 3

    def __init__(self, scene: Scene, shot: Shot, random: Generator) -> None:
        super().__init__(scene)
        sharp, blurred = (p / scene.frame.white for p in (shot.sharp, shot.blurred))
        missing = sharp.clamp(max=1) - blurred
        planes = torch.cat(
            (blurred + missing, shot.kept, missing.square().mean(1, True), missing), 1
        )
        self.planes, self.random = planes[(..., *scene.box)], random
        self.seen: list[dict[str, Any]] = []
        self.benches: dict[Bench, dict[str, Any]] = {}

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


def record(
    random: Generator, photographs: Sequence[Tensor], sides: Sequence[int]
) -> dict[str, Any]:
    """Small photographs are the commonest, since they teach the most for their time."""
    while True:
        short = round(sides[0] * (sides[1] / sides[0]) ** random.random() ** 2)
        shot = take_shot(random, photographs, (short, round(short * random.uniform(1, 1.5))))
        told = shot.gamma if shot.gamma > 1 and random.random() < 0.2 else None
        batch = Batch(shot.blurred)
        scene = Scene(next(iter(batch)), toolkit_for(batch, "default", None), Wishes(gamma=told))
        # A few that the surveyor would stop are kept, since it misses some like them.
        reason = reason_not_to_search(scene)
        if reason is None or (reason is Reason.SHARP and random.random() < 0.25):
            break
    tried = search(jury := KnowingJury(scene, shot, random)).tried
    candidates = [
        seen | {"source": str(one.source)} for seen, one in zip(jury.seen, tried, strict=True)
    ]
    return {"version": VERSION, "story": shot.story, "candidates": candidates}


@torch.no_grad()
def record_into(folder: Path, root: Path, indices: range, seed: int, sides: Sequence[int]) -> None:
    photographs = Photographs(find_sharp(root), colour=True)
    for index in indices:
        if not (path := folder / f"{seed}-{index:05}.pt").exists():
            found = record(np.random.default_rng((seed, index)), photographs, sides)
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
    parser.add_argument("--share", type=int, nargs=2, default=(0, 1), metavar=("FIRST", "STEP"))
    given = parser.parse_args()
    keep_freed_memory(2047)
    indices = range(given.share[0], given.count, given.share[1])
    record_into(given.records, given.photographs, indices, given.seed, given.sides)


if __name__ == "__main__":
    main()
