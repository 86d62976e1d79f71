"""``python examples/measure_warning.py PHOTOS COUNT [LOG]``: are ``deblur``'s decisions right?

It takes COUNT simulated photographs, of 256 to 512 pixels on the shorter side, and then offers the
sharp ones as they are. A shot that needs no repair is counted apart: it is too easy a failure.
With LOG, a file that keeps each shot's outcome, it resumes. Delete that when the models change.
"""

import json
import sys
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

import unrolled
from unrolled.atomic import write_text
from unrolled.data.benchmark import inside
from unrolled.data.photographs import Photographs, find_sharp
from unrolled.data.shots.shot import take_shot
from unrolled.evaluation.metrics import measure


class Outcome(NamedTuple):
    story: str
    kind: str
    is_flagged: bool
    before: float
    after: float
    best: float
    """Of the input and all the candidates."""


def outcome_of(photographs: Photographs, index: int) -> Outcome:
    random = np.random.default_rng((3, index))
    side = int(random.integers(256, 512))
    shot = take_shot(random, photographs, (side, side * 4 // 3))

    def score(image: Tensor) -> float:
        return measure(image[0], [inside(shot.sharp[0], 15)], 12)[0].psnr

    result = (analysis := unrolled.analyse(shot.blurred)).render()
    before, after = score(shot.blurred), score(result.image)
    kind, others = "successes" if after - before >= 0.5 else "failures", []
    if shot.kept.all():
        kind = "that needed nothing"
    else:
        rivals = range(1, len(analysis.candidates))
        others = [score(analysis.render(candidate=rival).image) for rival in rivals]
    is_flagged = not (result.trusted and result.changed)
    return Outcome(shot.story, kind, is_flagged, before, after, max(before, after, *others))


photographs, count = Photographs(find_sharp(Path(sys.argv[1])), colour=True), int(sys.argv[2])
log = Path(sys.argv[3]) if sys.argv[3:] else None
outcomes = [Outcome(*one) for one in json.loads(log.read_text())] if log and log.exists() else []
for index in range(len(outcomes), count):
    outcomes.append(one := outcome_of(photographs, index))
    print(f"{index} {one.story}: {one.before:.2f} to {one.after:.2f} dB", flush=True)
    if log:
        write_text(log, json.dumps(outcomes))
del outcomes[count:]

for kind in ("failures", "successes", "that needed nothing"):
    flags = [one.is_flagged for one in outcomes if one.kind == kind]
    print(f"Warned of, or left alone, {sum(flags)} of {len(flags)} {kind}")
flags = [one.is_flagged for one in outcomes if one.after < min(one.before - 0.5, 40)]
print(f"{len(flags)} lost over 0.5 dB, and ended under 40; {sum(flags)} of them were warned of")
if losses := [one.best - one.after for one in outcomes if one.kind != "that needed nothing"]:
    print(f"Below the best candidate: {fmean(losses):.2f} dB; the median is {median(losses):.2f}")

errors = [(unrolled.deblur(p / 255).image - p / 255).square().mean() for p in photographs]
unharmed = int((torch.stack(errors) <= 1e-4).sum())
print(f"Returned {unharmed} of {len(errors)} sharp photographs at 40 dB or more")
