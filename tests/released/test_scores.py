"""Every shipped model's scores on a few cases, held to 0.05 dB.

A change that means to move a figure writes them again: ``python -m tests.released.test_scores``.
"""

import json
import os
import sys
from functools import cache
from pathlib import Path

import pytest
import torch

import unrolled
from unrolled.data import published
from unrolled.data.benchmark import inside
from unrolled.evaluation.metrics import measure
from unrolled.paths import shipped_names

PINNED = Path(__file__).with_name("scores.json")
FAILS = "fused-l0-l1-printed"  # Its scores are noise.
NAMES = [name for name in (*shipped_names("method"), *shipped_names("non_blind")) if name != FAILS]


@cache
def cases(root):
    """Two of Levin's, a crop of one of Sun's, and a colour crop of one of Lai's."""
    levin = published.levin(root / "levin").cases
    found = [
        (s.blurred, s.truths(), s.kernel) for s in (levin["im01_ker01"](), levin["im03_ker06"]())
    ]
    for group in (published.sun(root / "sun", root / "levin"), published.lai(root / "lai")):
        sample = next(iter(group.cases.values()))()
        sharp = sample.truths()[0].image[:, 200:456, 300:556]
        found.append((sample.blurred[:, 250:506, 350:606], [inside(sharp, 20)], sample.kernel))
    return found


@torch.no_grad()
def scores(name, root):
    module = unrolled.load(name)
    if name in shipped_names("non_blind"):
        results = [(module(b[None], k), truths) for b, truths, k in cases(root)]
    else:
        restore = unrolled.load("hyper-laplacian")
        # In float32, hard thresholds magnify a processor's rounding into tenths of a decibel.
        dtype = torch.float32 if name in ("default", "fast", "night") else torch.float64
        kernels = [module.to(dtype)(b[None].to(dtype), 31).float() for b, *_ in cases(root)[:3]]
        results = [
            (restore(b[None], k), t) for k, (b, t, _) in zip(kernels, cases(root), strict=False)
        ]
    return [round(measure(image[0], truths, 12)[0].psnr, 3) for image, truths in results]


@pytest.mark.data
@pytest.mark.parametrize("name", NAMES)
def test_scores_are_as_pinned(name, data_root):
    assert scores(name, data_root) == pytest.approx(json.loads(PINNED.read_text())[name], abs=0.05)


@pytest.mark.data
def test_wangs_printed_constants_fail_outright(data_root):
    assert max(scores(FAILS, data_root)) < 10


if __name__ == "__main__":
    torch.set_num_threads(1)
    root = Path(os.environ.get("UNROLLED_DATA", "data"))
    pinned = json.loads(PINNED.read_text()) | {n: scores(n, root) for n in sys.argv[1:] or NAMES}
    lines = [f" {json.dumps(name)}: {pinned[name]}" for name in NAMES if name in pinned]
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
