"""``python examples/measure_warning.py PHOTOS COUNT``: is ``deblur``'s verdict right?

It takes COUNT simulated photographs, of 256 to 512 pixels on the shorter side, and then offers the
sharp ones as they are. A shot that needs no repair is counted apart: it is too easy a failure.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import torch

import unrolled
from unrolled.data.benchmark import inside
from unrolled.data.photographs import Photographs, find_sharp
from unrolled.data.shots.shot import take_shot
from unrolled.evaluation.metrics import measure

photographs, counts = Photographs(find_sharp(Path(sys.argv[1])), colour=True), Counter[str]()
for index in range(int(sys.argv[2])):
    random = np.random.default_rng((3, index))
    side = int(random.integers(256, 512))
    shot = take_shot(random, photographs, (side, side * 4 // 3))
    result, truth = unrolled.deblur(shot.blurred), [inside(shot.sharp[0], 15)]
    after, before = (measure(image[0], truth, 12)[0].psnr for image in (result.image, shot.blurred))
    is_flagged = not (result.trusted and result.changed)
    kind = "successes" if after - before >= 0.5 else "failures"
    counts[kind := "that needed nothing" if shot.kept.all() else kind] += 1
    counts[f"flagged {kind}"] += is_flagged
    counts["harmed"] += after < min(before - 0.5, 40)
    print(f"{index} {shot.story}: {before:.2f} to {after:.2f} dB, {result.reason.name}", flush=True)
for kind in ("failures", "successes", "that needed nothing"):
    print(f"Warned of, or left alone, {counts[f'flagged {kind}']} of {counts[kind]} {kind}")
print(f"{counts['harmed']} lost over 0.5 dB, and ended under 40")

errors = [(unrolled.deblur(p / 255).image - p / 255).square().mean() for p in photographs]
unharmed = int((torch.stack(errors) <= 1e-4).sum())
print(f"Returned {unharmed} of {len(errors)} sharp photographs at 40 dB or more")
