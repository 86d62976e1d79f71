"""How well the warning tells failures from successes, and how often a sharp picture is harmed."""

import sys
from collections import Counter
from pathlib import Path

import unrolled
from unrolled.data.benchmark import inside
from unrolled.data.pairs import Camera, SyntheticPairs
from unrolled.data.photographs import load_photographs
from unrolled.evaluation.metrics import measure

camera = Camera(extent=(0.3, 0.95), noise=(0.002, 0.03), gamma=0.2, highlights=0.15, jpeg=0.25)
photographs, geometries = load_photographs(Path(sys.argv[1])), [[31, 192, 1], [45, 224, 1]]
source = SyntheticPairs(photographs, geometries, camera, range(int(sys.argv[2])), seed=1)
solver, counts = unrolled.load("default"), Counter[tuple[bool, bool]]()
for index in range(len(source)):
    blurred, sharp = source[index].blurred[0], source[index].sharp[0]
    result = unrolled.deblur(blurred, solver)
    after, before = (measure(i, [inside(sharp, 15)], 12)[0].psnr for i in (result.image, blurred))
    counts[after - before >= 0.5, result.trusted] += 1
for succeeded, name in ((False, "failures"), (True, "successes (0.5 dB better or more)")):
    warned = counts[succeeded, False]
    print(f"Warned of {warned} of {warned + counts[succeeded, True]} {name}")

unharmed = 0
for sharp in (photograph[None] / 255 for photograph in photographs):
    unharmed += int((unrolled.deblur(sharp, solver).image - sharp).square().mean() <= 1e-4)
print(f"Returned {unharmed} of {len(photographs)} sharp photographs at 40 dB or more")
