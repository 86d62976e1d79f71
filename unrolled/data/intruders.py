"""Parts of a picture that its shake does not explain: captions, moving things, lost focus."""

from functools import cache

import numpy as np
import torch
from PIL import Image, ImageDraw, ImageFont
from torch import Tensor
from torch.nn import functional

from unrolled.data.dice import Dice
from unrolled.data.lighting import smooth_field
from unrolled.data.pairs import Pairs
from unrolled.ops.fourier import blur, shape_of
from unrolled.ops.images import dilated

_LINES = 64


@cache
def _captions() -> Tensor:
    random, lines = np.random.default_rng(0), []
    letters = list("0123456789" * 3 + "abcdefghiklmnoprstuwABCDEHLMNRST'/:.     ")
    for _ in range(_LINES):
        draw = ImageDraw.Draw(line := Image.new("L", (256, 64)))
        draw.fontmode = "1" if random.random() < 0.3 else "L"
        font = ImageFont.load_default(int(random.uniform(3.3, 7) ** 2))
        text = "".join(random.choice(letters, random.integers(3, 16)))
        draw.text((4, 4), text, fill=255, font=font, stroke_width=int(random.random() < 0.25))
        lines.append(np.asarray(line))
    return torch.from_numpy(np.stack(lines))[:, None] / 255


def _caption(dice: Dice, picture: Tensor) -> Tensor:
    lines = _captions().to(picture)[dice.uniform(0, _LINES - 0.01).long().flatten()]
    height, width = shape_of(picture)
    rows = (
        torch.arange(height, device=picture.device)[:, None] - dice.uniform(0, height - 20).floor()
    )
    columns = torch.arange(width, device=picture.device) - dice.uniform(0, width / 2).floor()
    grid = torch.cat(torch.broadcast_tensors((columns + 0.5) / 128, (rows + 0.5) / 32), dim=1) - 1
    return functional.grid_sample(lines, grid.permute(0, 2, 3, 1), align_corners=False)


def _out_of_focus(dice: Dice, picture: Tensor) -> Tensor:
    offsets = torch.arange(-6, 7, device=picture.device)
    disc = (dice.uniform(1.2, 6) - torch.hypot(offsets[:, None] * 1.0, offsets * 1.0)).clamp(0, 1)
    return blur(functional.pad(picture, (6,) * 4, "reflect"), disc / disc.sum((2, 3), keepdim=True))


def with_intruders(dice: Dice, pairs: Pairs) -> tuple[Pairs, Tensor]:
    """The pairs, with the intruders in both halves; and one where the picture is sharp."""
    blurred, sharp = pairs.blurred, pairs.sharp.clamp(0, 1)
    grain = dice.normal(*blurred.shape) * dice.log_uniform(5e-4, 6e-3)
    unshaken = (pairs.kernel.amax((2, 3), keepdim=True) > 0.5).to(blurred).expand_as(blurred[:, :1])
    kind, blob = (
        dice.uniform(0, 1),
        smooth_field(dice, blurred, 2) + 0.3 * smooth_field(dice, blurred, 5),
    )
    part = blob > blob.mean((2, 3), keepdim=True) + 0.7 * dice.uniform(-1, 1) * blob.std(
        (2, 3), keepdim=True
    )
    other, caption = sharp.roll(1, 0), _caption(dice, blurred)
    ink = (dice.evenly(dice.count, 3, 1, 1) * 2).clamp(max=1) * ~dice.chance(0.15)
    soft = _out_of_focus(dice, other)
    intruders = (
        (part & (kind < 0.15), other + grain, other, 1.0),
        (part & (kind > 0.15) & (kind < 0.2), blurred.roll(1, 0), other, unshaken.roll(1, 0)),
        ((part | (kind > 0.25)) & (kind > 0.2) & (kind < 0.28), soft + grain, soft, 0.0),
        (caption * (kind > 0.87), ink, ink, unshaken),
    )
    for where, seen, truth, is_sharp in intruders:
        share = where.to(blurred)
        blurred, sharp = blurred + share * (seen - blurred), sharp + share * (truth - sharp)
        unshaken = unshaken + share * (is_sharp - unshaken)
    unshaken = unshaken.maximum(dilated(caption * (kind > 0.87), 4))
    return pairs._replace(blurred=(blurred.clamp(0, 1) * 255).round() / 255, sharp=sharp), unshaken
