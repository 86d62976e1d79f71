"""One simulated photograph: up to two layers, each with its own blur, through a camera."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from numpy.random import Generator
from torch import Tensor

from unrolled.data.camera import RealCamera
from unrolled.data.dice import Dice
from unrolled.data.jpeg import through_jpeg
from unrolled.data.shots import afterwards, smears, subjects
from unrolled.data.shots.drawing import log_uniform, outline
from unrolled.data.shots.smears import NONE, Smear
from unrolled.ops.fourier import Shape
from unrolled.ops.images import dilated
from unrolled.physics.blur import Blur

STORIES = {
    "shake": 0.27,
    "jolt": 0.02,
    "turn": 0.16,
    "twist": 0.04,
    "moving subject": 0.08,
    "still subject": 0.07,
    "missed focus": 0.09,
    "missed focus in depth": 0.08,
    "soft background": 0.07,
    "sharp": 0.12,
}
"""What went wrong, and in what share of the shots."""
_LARGEST_LIGHT = {"stars": subjects.POINT, "lights": 4.5}  # Its radius, in pixels.
_CAMERA = RealCamera(
    noise=(0.001, 0.02),
    grey=0.12,
    night=0.25,
    overexposed=0.05,
    highlights=0.25,
    lamps=0.16,
    tone_curve=0.68,
    hot_pixels=0.02,
    soft=0.3,
)


class Shot(NamedTuple):
    """Each picture is a batch of one."""

    blurred: Tensor
    sharp: Tensor
    """What its owner wants."""
    kept: Tensor
    """One where that is ``blurred`` itself: it is sharp already, or its blur was meant."""
    size: Tensor
    """At each pixel, the span of the shake or the diameter of the lens's disc."""
    is_lens: Tensor
    gamma: float
    story: str
    blurs: list[Blur]
    """Of the background, and of any subject before it."""


def _smears(
    random: Generator, story: str, shape: Shape, shake: float | None
) -> tuple[Smear, Smear | None]:
    """Of the background, and of any subject before it."""
    longest = max(30, min(shape) / 5.5)
    extent = log_uniform(random, *((2.5, 8) if random.random() < 0.17 else (8, longest)))
    radius = log_uniform(random, 1.3, max(13, min(shape) / 30))
    shaken = smears.shake(random, shape, shake or extent, story in ("turn", "twist"), story)
    match story:
        case "shake" | "jolt" | "turn" | "twist":
            return shaken, None
        case "moving subject":
            other = smears.shake(random, shape, log_uniform(random, 6, longest), False)
            return NONE if random.random() < 0.35 else other, shaken
        case "still subject":
            return shaken, NONE
        case "missed focus":
            return smears.defocus(random, shape, radius, False), None
        case "missed focus in depth":
            nearer = smears.defocus(
                random, shape, max(1.5, radius * random.uniform(0.4, 1.3)), False
            )
            return smears.defocus(random, shape, max(2.5, radius), True), nearer
        case "soft background":
            return smears.defocus(random, shape, max(2, radius), random.random() < 0.5), NONE
    return NONE, None


def _subject(
    random: Generator, photographs: Sequence[Tensor], shape: Shape, story: str, wanted: str
) -> tuple[Tensor, str]:
    if wanted == "repeats":
        return subjects.repeating(random, photographs, shape), wanted
    draw = random.random()
    if draw < 0.09 or wanted == "page":
        return subjects.page(random, shape), "page"
    if draw < 0.125 and story in ("shake", "turn", "twist", "sharp"):
        return subjects.sky(random, shape), "stars"
    if draw > 0.94 and story == "sharp":
        return subjects.static(random, shape), "static"
    subject = "lights" if 0.125 < draw < 0.29 else wanted
    return subjects.photograph(random, photographs, shape), subject


def _marked(random: Generator, shot: Shot, rims: float) -> Shot:
    for mark, share in ((afterwards.rim, rims), (afterwards.caption, 0.1)):
        if random.random() < share:
            colours, cover = mark(random, (shot.size.shape[2], shot.size.shape[3]))
            near = dilated((cover > 0.1).float(), 1)
            shot = shot._replace(
                blurred=torch.lerp(shot.blurred, colours, cover),
                kept=shot.kept.maximum(near),
                size=shot.size * (1 - near),
                story=f"{shot.story}, {mark.__name__}",
            )
    return shot


def _flawed(random: Generator, shot: Shot) -> Shot:
    for flaw, share in afterwards.FLAWS.items():
        if random.random() < share:
            blurred = flaw(random, shot.blurred).clamp(0, 1)
            shot = shot._replace(blurred=blurred, story=f"{shot.story}, {flaw.__name__}")
    return shot


def take_shot(
    random: Generator,
    photographs: Sequence[Tensor],
    shape: Shape,
    story: str | None = None,
    shake: float | None = None,
    subject: str = "",
    rims: float = 0.08,
) -> Shot:
    """What is not given is drawn. ``shake`` is a span in pixels.

    A subject is "page", "lights" or "repeats". ``rims`` is the chance of a frame round the picture.
    """
    story = story or str(random.choice(list(STORIES), p=list(STORIES.values())))
    (behind, before), margin = _smears(random, story, shape, shake), min(shape) // 16
    wide = (shape[0] + 2 * margin, shape[1] + 2 * margin)
    inside = (..., slice(margin, -margin), slice(margin, -margin))
    scene, subject = _subject(random, photographs, wide, story, subject)
    size, seen = behind.size_map(wide), torch.zeros(1, 1, *wide)
    if before is not None:
        cover = outline(random, wide)
        if random.random() < 0.7:
            scene = torch.lerp(scene, subjects.photograph(random, photographs, wide), cover)
        seen = before(cover).clamp(0, 1)
        size = torch.where(seen > 0.4, before.size_map(wide), size)

    def optics(light: Tensor) -> tuple[Tensor, Tensor]:
        if subject in _LARGEST_LIGHT:
            reach = 3 + float(size.mean()) ** (2 if behind.is_lens else 1)
            power = log_uniform(random, *((0.05, 2) if subject == "stars" else (0.5, 15)))
            dimmed = light * min(1, log_uniform(random, 0.1, 2))
            light = subjects.with_points(random, dimmed, power * reach, _LARGEST_LIGHT[subject])
        if before is None:
            return behind(light)[inside], light[inside]
        back = behind(light * (1 - cover)) / behind(1 - cover).clamp(min=1e-3)
        return (back * (1 - seen) + before(light * cover))[inside], light[inside]

    dice = Dice(1, torch.Generator().manual_seed(int(random.integers(2**62))))
    blurred, sharp, gamma = _CAMERA.expose_through(dice, scene, optics)
    size = size[inside]
    kept = (size == 0).float() if story != "soft background" else torch.ones_like(size)
    story = ", ".join(filter(None, (story, subject)))
    shot = Shot(
        blurred,
        sharp.clamp(0, 1),
        kept,
        size,
        torch.tensor([behind.is_lens]),
        round(float(gamma), 1),
        story,
        [smear.within(wide, margin) for smear in (behind, before) if smear is not None],
    )
    shot = _marked(random, _flawed(random, shot), rims)
    blurred = shot.blurred.clamp(0, 1)
    if random.random() < 0.22:
        blurred = through_jpeg(blurred, dice.uniform(55, 95)).clamp(0, 1)
    blurred = (blurred * 255).round() / 255
    return shot._replace(blurred=blurred, sharp=torch.lerp(shot.sharp, blurred, shot.kept))
