"""Write copies of the default, each with one part switched off, for evaluate.py to score."""

import sys
from pathlib import Path

import unrolled

IMAGE, KERNEL = "stage.image_step", "stage.kernel_step"
NEXT_TO_ZERO = -30.0  # Schedules are stored as logarithms or logits.
# The image network has four output channels for the image, eight for the edges' correction,
# and four for the threshold.
PARTS = {
    "image-cleaning": (f"{IMAGE}.prior.network.leave", slice(0, 4), 0.0),
    "edge-correction": (f"{IMAGE}.prior.network.leave", slice(4, 12), 0.0),
    "threshold-map": (f"{IMAGE}.prior.network.leave", slice(12, 16), 0.0),
    "kernel-network": (f"{KERNEL}.network.leave", slice(None), 0.0),
    "whitening": (f"{KERNEL}.whitening", slice(None), NEXT_TO_ZERO),
    "texture": (f"{KERNEL}.texture", slice(None), NEXT_TO_ZERO),
}

for part, (name, rows, value) in PARTS.items():
    solver = unrolled.load("default")
    for parameter in solver.get_submodule(name).parameters():
        parameter.data[rows] = value
    unrolled.save(solver, Path(sys.argv[1]) / f"no-{part}.pt")
