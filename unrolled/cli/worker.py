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
from unrolled.core.sensor import CAMERA_GAMMA
from unrolled.errors import UnrolledError
from unrolled.figures.side_by_side import side_by_side
from unrolled.files import exif, field_files, kernel_files, writing
from unrolled.files.photo import Photo
from unrolled.files.reading import read_photo
from unrolled.pipeline.arrays import choose_device
from unrolled.pipeline.toolkit import Report, Wishes
from unrolled.pipeline.verdict import Reason
from unrolled.store.kinds import Kind, kind_of

_LARGE = 4_000_000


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

    def _result(self, photo: Photo, progress: Report) -> api.Result:
        gamma, pixels = self.arguments.gamma or gamma_of(photo), photo.pixels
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

    def _save_blur(self, result: api.Result, shape: tuple[int, int]) -> list[str]:
        path, overwrite = self.arguments.save_kernel, self.arguments.force
        if path.suffix.lower() == field_files.SUFFIX:
            field = result.field or KernelField(torch.from_numpy(result.kernel)[None, None], shape)
            field_files.save_field(field, path, overwrite=overwrite)
            return []
        kernel_files.write_kernel(result.kernel, path, overwrite=overwrite)
        return [f"{path} holds the centre's kernel only; a .npz would hold all"] * bool(
            result.field
        )

    def __call__(self, source: Path, target: Path) -> Done:
        photo, overwrite = read_photo(source), self.arguments.force
        kind, (height, width) = writing.output_format(target, photo.format), photo.pixels.shape[:2]
        notes = [f"{kind} cannot hold {lost}" for lost in writing.losses(photo, kind)]
        is_quiet = not self.shows_progress or (height * width < _LARGE and not sys.stderr.isatty())
        with tqdm(
            total=1, disable=is_quiet, leave=False, bar_format="{l_bar}{bar}| {elapsed}"
        ) as bar:

            def progress(task: str, share: float) -> None:
                bar.n = share
                bar.set_description(task)

            result = self._result(photo, progress)
        restored = replace(photo, pixels=result.image)
        if result.changed or kind != photo.format:
            writing.write_photo(restored, target, overwrite=overwrite)
        else:  # Encoding it again could only lose detail.
            write_bytes(target, source.read_bytes(), overwrite=overwrite)
            notes = []
        if self.arguments.save_kernel:
            notes += self._save_blur(result, (height, width))
        if self.arguments.compare:
            sheet = side_by_side(photo, restored, result.kernel, result.field)
            writing.write_photo(sheet, self.arguments.compare, overwrite=overwrite)
        if result.reason is not Reason.RESTORED:
            notes.append("warning: " * result.reason.warns + result.reason.message)
        return Done(result.reason, notes)
