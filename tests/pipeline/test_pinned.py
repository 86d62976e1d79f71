"""What ``deblur`` gives on small cases of each kind, which reach every ``Reason``.

A change that means to move them writes them again: ``python -m tests.pipeline.test_pinned``.
"""

import json
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pytest
import torch

import unrolled
from tests.helpers import psnr
from tests.pipeline.cases import Case, photograph

PINNED = Path(__file__).with_name("pinned.json")
TOLD = {"gamma": 1, "kernel_size": 17}
CASES = {
    "plain": (Case("camera", 160, 14, 39, noise=0.02), {}),
    "trail": (Case("coffee", 192, 42, 75, 2.2, 300), {}),
    "a tone curve": (Case("coffee", 160, 28, 64, 2.2, quality=85), {}),
    "two blurs": (Case("chelsea", 128, 14, 13, 2.2, quality=85, other=0.35), {}),
    "forced": (Case("chelsea", 96, 1, still=1), {"always": True}),
    "a sharp part": (Case("coins", 128, 14, 92, quality=85, still=0.25), {}),
    "half sharp": (Case("astronaut", 160, 14, 72, 2.2, still=0.5), {}),
    "hardly shaken": (Case("chelsea", 96, 2, 1), TOLD),
    "soft": (Case("chelsea", 96, 1.5, 1), TOLD | {"kernel_size": 7}),
    "slight": (Case("chelsea", 96, 4, 2), TOLD),
    "a small window": (Case("camera", 112, 13, 1), {"kernel_size": 11, "gamma": 1}),
    "a region": (Case("coffee", 160, 12, 5, other=0.55), TOLD | {"region": (88, 0, 72, 160)}),
    "sharp": (Case("astronaut", 128, 1, still=1), {}),
    "flat": (Case("moon", 64, 1, gamma=0.001, noise=0, lamps=1e-9), {}),
}


def arguments(name):
    case, options = CASES[name]
    return *photograph(case), options


def record(result, sharp):
    score = psnr(np.atleast_3d(result.image)[12:-12, 12:-12] / 255, sharp[12:-12, 12:-12])
    # A field's window is trimmed where its kernels all but vanish, which rounding can move.
    window = result.field.grid if result.field else result.kernel.shape
    facts = [result.reason.name, result.gamma, list(window), result.field is not None]
    return [round(score, 3), *facts]


def exactly():
    """Only some processors have bfloat16."""
    return patch("unrolled.ops.precision.has_bfloat16", lambda device: False)


@pytest.mark.parametrize("name", CASES)
def test_the_result_is_as_pinned(name):
    (pixels, sharp, options), (score, *facts) = (
        arguments(name),
        json.loads(PINNED.read_text())[name],
    )
    with exactly():
        analysis = unrolled.analyse(pixels, **options)
        assert record(analysis.render(), sharp) == [pytest.approx(score, abs=0.05), *facts]


def test_the_cases_reach_every_reason():
    assert {row[1] for row in json.loads(PINNED.read_text()).values()} == set(
        unrolled.Reason.__members__
    )


if __name__ == "__main__":
    torch.set_num_threads(1)
    lines = []
    for name in CASES:
        pixels, sharp, options = arguments(name)
        with exactly():
            found = record(unrolled.deblur(pixels, **options), sharp)
        lines.append(f" {json.dumps(name)}: {json.dumps(found)}")
    PINNED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
