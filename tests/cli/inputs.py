"""The shaken picture on which the command is tested."""

import numpy as np

from tests.helpers import shaken_colour

PAIR = shaken_colour()
PIXELS = (PAIR.blurred * 255).round().astype(np.uint8)
QUICKLY = ["--kernel", "kernel.npy", "--non-blind", "quick"]
