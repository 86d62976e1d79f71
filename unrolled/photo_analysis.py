"""A photograph's values as the models need them, by what its file says; and back."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import torch

from unrolled import api
from unrolled.analysis import Result
from unrolled.bursts import Burst
from unrolled.errors import UnrolledError
from unrolled.files import exif
from unrolled.files.hdr import HDR_CURVES, Curve
from unrolled.files.photo import Photo
from unrolled.models import Method, load
from unrolled.physics.sensor import CAMERA_GAMMA, Sensor
from unrolled.pipeline.wishes import Wishes

_HEADROOM = 1.5  # For highlights, which grow brighter as they are sharpened.


class _Coding(NamedTuple):
    pixels: np.ndarray
    gamma: float | None
    stored: Callable[[np.ndarray], np.ndarray] = lambda restored: restored


def gamma_of(photo: Photo) -> float | None:
    """The tone curve, where the file tells it."""
    if photo.is_in_linear_light():
        return 1.0
    is_developed = photo.format in ("JPEG", "HEIF", "AVIF") and exif.names_a_camera(photo.exif)
    return CAMERA_GAMMA if is_developed else None


def _under_cameras_curve(photo: Photo, curve: Curve) -> _Coding:
    """An HDR picture's light, under the curve that the models know."""
    pixels, count = photo.pixels / np.float32(photo.white), len(photo.mode.rstrip("A"))
    light, sensor = curve.to_light(pixels[..., :count]), Sensor(CAMERA_GAMMA)
    black = float(sensor.to_light(torch.zeros(())))
    gain = (1 - black) / float(np.clip(_HEADROOM * light.max(), 1e-6, 1))
    pixels[..., :count] = sensor.to_values(torch.from_numpy(light * gain + black)).numpy()

    def stored(restored: np.ndarray) -> np.ndarray:
        light, result = (
            sensor.to_light(torch.from_numpy(restored[..., :count])),
            photo.pixels.copy(),
        )
        values = curve.to_values(((light.numpy() - black) / gain).clip(0, 1))
        result[..., :count] = (values.clip(0, 1) * photo.white).round()
        return result

    return _Coding(pixels, CAMERA_GAMMA, stored)


def _coding(photo: Photo, given_gamma: float | None) -> _Coding:
    if photo.cicp and photo.cicp[1] in HDR_CURVES and not given_gamma:
        return _under_cameras_curve(photo, HDR_CURVES[photo.cicp[1]])
    gamma, pixels = given_gamma or gamma_of(photo), photo.without_inks().pixels
    colours = len(photo.mode.rstrip("A"))
    if pixels.dtype.kind != "f" or not 1 < (peak := pixels[..., :colours].max()) < np.inf:
        return _Coding(pixels, gamma)
    # Light beyond white. A power of two scales it, and scales it back, without loss.
    scale = np.ones(pixels.shape[2], np.float32)
    scale[:colours] = 2 ** np.ceil(np.log2(peak * 1.2))
    return _Coding(pixels / scale, gamma, lambda restored: restored * scale)


class PhotoAnalysis:
    """As an ``Analysis``, whose results are pixels for the photograph's own file.

    With ``kernel``, a blur that is known, nothing is searched for.
    """

    reference: int = 0
    notes: Sequence[str] = ()

    def __init__(
        self,
        photo: Photo,
        method: Method = "default",
        non_blind: Method | None = None,
        device: api.Device = None,
        kernel: Any = None,
        **options: Any,
    ) -> None:
        wishes = Wishes(**options)
        self.photo, self.device, self.coding = photo, device, _coding(photo, wishes.gamma)
        pixels, wishes = self.coding.pixels, replace(wishes, gamma=self.coding.gamma)
        if kernel is None:
            self.analysis = api.analysed(pixels, method, non_blind, device, wishes)
        elif wishes.kernel_size or wishes.points_at_shake or wishes.blur != "auto":
            raise UnrolledError(
                "with a given kernel, kernel_size, region, trail and blur do nothing"
            )
        else:
            solver: Any = method if isinstance(method, torch.nn.Module) else load(method)
            non_blind = solver.non_blind if non_blind is None else non_blind
            self.analysis = api.with_given_blur(pixels, kernel, non_blind, device, wishes)

    def render(self, strength: float = 1.0, candidate: int = 0) -> Result:
        result = self.analysis.render(strength, candidate)
        if not result.changed:
            return replace(result, image=self.photo.pixels)
        if self.photo.mode == "CMYK":
            return replace(result, image=self._inks(result, strength))
        return replace(result, image=self.coding.stored(result.image))

    def _inks(self, result: Result, strength: float) -> np.ndarray:
        """The blur came from its colours, and each ink is restored alone."""
        blur, wishes = result.field or result.kernel, Wishes(gamma=result.gamma)
        final, white = self.analysis.studies[0].scene.tools.deconvolver, self.photo.white
        lights = [
            api.with_given_blur(light, blur, final, self.device, wishes).render(strength).image
            for light in np.moveaxis(white - self.photo.pixels, 2, 0)
        ]
        return white - np.stack(lights, axis=2)


class BurstAnalysis(PhotoAnalysis):
    """Of several photographs of one scene. ``photo`` is the reference."""

    def __init__(
        self,
        photos: Sequence[Photo],
        names: Sequence[str],
        reference: int | None = None,
        method: Method = "default",
        merger: Method = "burst",
        device: api.Device = None,
        **options: Any,
    ) -> None:
        wishes = Wishes(**options)
        for name, photo in zip(names, photos, strict=True):
            if photo.mode == "CMYK":
                raise UnrolledError(f"{name} is in CMYK; only colour and grey frames are merged")
        codings = [_coding(photo, wishes.gamma) for photo in photos]
        burst = Burst([coding.pixels for coding in codings], reference, device, names)
        self.reference, self.notes = burst.reference, burst.notes
        self.photo, self.coding = photos[burst.reference], codings[burst.reference]
        self.analysis = burst.analysed(method, merger, replace(wishes, gamma=self.coding.gamma))
