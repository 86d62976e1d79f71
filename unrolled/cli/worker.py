"""Taking one photograph from file to file."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import nn
from tqdm import tqdm

from unrolled import api
from unrolled.atomic import write_bytes
from unrolled.core.field import KernelField
from unrolled.core.sensor import CAMERA_GAMMA, Sensor
from unrolled.devices import check_device
from unrolled.errors import UnrolledError
from unrolled.figures.side_by_side import side_by_side
from unrolled.files import exif, field_files, kernel_files, writing
from unrolled.files.hdr import HDR_CURVES, Curve
from unrolled.files.photo import Photo
from unrolled.files.reading import read_photo
from unrolled.pipeline.arrays import choose_device
from unrolled.pipeline.toolkit import Report, Wishes
from unrolled.pipeline.verdict import Reason
from unrolled.store.kinds import Kind, kind_of

_LARGE = 4_000_000
_HEADROOM = 1.5  # For highlights, which grow brighter as they are sharpened.


class Done(NamedTuple):
    reason: Reason
    notes: list[str]


def gamma_of(photo: Photo) -> float | None:
    """The tone curve, where the file tells it."""
    if photo.is_in_linear_light():
        return 1.0
    is_developed = photo.format in ("JPEG", "HEIF", "AVIF") and exif.names_a_camera(photo.exif)
    return CAMERA_GAMMA if is_developed else None


def _read_blur(path: Path) -> Any:
    is_field = path.suffix.lower() == field_files.SUFFIX
    return field_files.load_field(path) if is_field else kernel_files.read_kernel(path)


class Worker:
    """Loads the models once."""

    def __init__(self, arguments: Namespace, shows_progress: bool) -> None:
        self.arguments, self.device = arguments, choose_device(arguments.device)
        check_device(self.device)
        self.shows_progress = shows_progress
        self.blur = _read_blur(arguments.kernel) if arguments.kernel else None
        self.solver: Any = api.load(arguments.method, trust_code=arguments.trust_code)
        if kind_of(self.solver) is not Kind.BLIND:
            raise UnrolledError(f"'{arguments.method}' estimates no kernel; give it to --non-blind")
        name: Any = arguments.non_blind or self.solver.non_blind
        self.deconvolver: nn.Module = name
        if isinstance(name, str):
            self.deconvolver = api.load(name, trust_code=arguments.trust_code)
        if kind_of(self.deconvolver) is Kind.BLIND:
            raise UnrolledError(f"'{name}' is a blind method; give it to --method")

    def _restored(self, pixels: np.ndarray, gamma: float | None, progress: Report) -> api.Result:
        given = self.arguments
        if self.blur is not None:
            wishes = Wishes(gamma=gamma, strength=given.strength, progress=progress)
            return api.undo(pixels, self.blur, self.deconvolver, self.device, wishes)
        options = {name: vars(given)[name] for name in ("region", "blur", "strength", "always")}
        options |= {"non_blind": self.deconvolver, "device": self.device, "progress": progress}
        return api.deblur(pixels, self.solver, given.kernel_size, gamma=gamma, **options)

    def _hdr_result(self, photo: Photo, curve: Curve, progress: Report) -> api.Result:
        """Its light is put under a camera's curve, which the models know, and back afterwards."""
        pixels, count = photo.pixels / np.float32(photo.white), len(photo.mode.rstrip("A"))
        light, sensor = curve.to_light(pixels[..., :count]), Sensor(CAMERA_GAMMA)
        black = float(sensor.to_light(torch.zeros(())))
        gain = (1 - black) / float(np.clip(_HEADROOM * light.max(), 1e-6, 1))
        pixels[..., :count] = sensor.to_values(torch.from_numpy(light * gain + black)).numpy()
        result, stored = self._restored(pixels, CAMERA_GAMMA, progress), photo.pixels.copy()
        if result.changed:
            light = sensor.to_light(torch.from_numpy(result.image[..., :count])).numpy()
            values = curve.to_values(((light - black) / gain).clip(0, 1))
            stored[..., :count] = (values.clip(0, 1) * photo.white).round()
        return replace(result, image=stored)

    def _result(self, photo: Photo, progress: Report) -> api.Result:
        gamma, pixels = self.arguments.gamma or gamma_of(photo), photo.pixels
        if photo.cicp and photo.cicp[1] in HDR_CURVES and not self.arguments.gamma:
            return self._hdr_result(photo, HDR_CURVES[photo.cicp[1]], progress)
        if photo.mode == "CMYK":
            # The blur comes from its colours, and each ink is restored alone.
            result = self._restored(photo.without_inks().pixels, gamma, progress)
            if not result.changed:
                return replace(result, image=pixels)
            blur = result.kernel if result.field is None else result.field
            wishes = Wishes(gamma=result.gamma, strength=self.arguments.strength)
            lights = [
                api.undo(light, blur, self.deconvolver, self.device, wishes).image
                for light in np.moveaxis(photo.white - pixels, 2, 0)
            ]
            return replace(result, image=photo.white - np.stack(lights, axis=2))
        colours = len(photo.mode.rstrip("A"))
        if pixels.dtype.kind != "f" or not 1 < (peak := pixels[..., :colours].max()) < np.inf:
            return self._restored(pixels, gamma, progress)
        # Light beyond white. A power of two scales it, and scales it back, without loss.
        scale = np.ones(pixels.shape[2], np.float32)
        scale[:colours] = 2 ** np.ceil(np.log2(peak * 1.2))
        result = self._restored(pixels / scale, gamma, progress)
        return replace(result, image=result.image * scale)

    def _save_blur(self, result: api.Result, shape: tuple[int, int], source: Path) -> list[str]:
        path, overwrite = self.arguments.save_kernel, self.arguments.force
        if path.suffix.lower() == field_files.SUFFIX:
            field = result.field or KernelField(torch.from_numpy(result.kernel)[None, None], shape)
            field_files.save_field(field, path, overwrite=overwrite, like=source)
            return []
        kernel_files.write_kernel(result.kernel, path, overwrite=overwrite, like=source)
        return [f"{path} holds the centre's kernel only; a .npz would hold all"] * bool(
            result.field
        )

    def __call__(self, source: Path, target: Path) -> Done:
        photo, overwrite = read_photo(source), self.arguments.force
        kind, (height, width) = writing.output_format(target, photo.format), photo.pixels.shape[:2]
        losses = writing.losses(photo, kind)
        notes = [f"the result is without {name}" for name in photo.left_out]
        is_quiet = not self.shows_progress or (height * width < _LARGE and not sys.stderr.isatty())
        with tqdm(
            total=1, disable=is_quiet, leave=False, bar_format="{l_bar}{bar}| {elapsed}"
        ) as bar:

            def progress(task: str, share: float) -> None:
                bar.n = share
                bar.set_description(task)

            result = self._result(photo, progress)
        restored = replace(photo, pixels=result.image)
        is_same_kind = kind == photo.format or source.suffix.lower() == target.suffix.lower()
        is_kept, message = is_same_kind and not result.changed, result.reason.message
        if is_kept and (copy := writing.copy_of(photo, source.read_bytes())):
            write_bytes(target, copy, overwrite=overwrite, like=source)
        else:
            exact = replace(restored, lossless=photo.lossless or not result.changed)
            writing.write_photo(exact, target, overwrite=overwrite, like=source)
            notes += [f"{kind} cannot hold {lost}" for lost in losses]
            if kind == "JPEG" or losses or photo.format == "RAW":
                message = message.replace("unchanged", f"only converted to {kind}")
        if self.arguments.save_kernel:
            notes += self._save_blur(result, (height, width), source)
        if self.arguments.compare:
            sheet = side_by_side(photo, restored, result.kernel, result.field)
            writing.write_photo(sheet, self.arguments.compare, overwrite=overwrite, like=source)
        if result.reason is not Reason.RESTORED:
            notes.append("warning: " * result.reason.warns + message)
        return Done(result.reason, notes)
