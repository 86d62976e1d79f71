"""The clues that tell a scene that repeats from one with ghosts."""

import numpy as np
import pytest
from skimage import data

from tests.helpers import batch
from unrolled.networks.judge import Exhibit
from unrolled.pipeline.repetition import repetition


def clues(blurred, restored):
    pictures = (batch(picture[:168, :168]).float() for picture in (blurred, restored))
    return repetition(Exhibit(*pictures, None, None))[0].tolist()


@pytest.mark.parametrize("period", [20, 45])
def test_windows_repeat_and_ghosts_that_were_removed_do_not(period):
    scene = data.camera()[150:, 180:] / 255
    ghosted, facade = (scene + np.roll(scene, period, 1)) / 2, np.tile(scene[:, :period], 9)
    assert max(clues(ghosted, scene)) < 0.4
    assert min(clues(facade, facade)[:2]) > 2


def test_a_blank_does_not_repeat():
    assert clues(np.ones((40, 40)), np.ones((40, 40))) == [0, 0, 0]
