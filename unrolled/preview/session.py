"""One open page: its photographs, its marks, and the analysis that it shows."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image

from unrolled.analysis import Result
from unrolled.cli.outputs import beside, merged_destination
from unrolled.files.photo import Photo
from unrolled.files.reading import read_photo
from unrolled.photo_analysis import BurstAnalysis, PhotoAnalysis
from unrolled.photos import read_frames, save_result
from unrolled.pipeline.wishes import Region, Report
from unrolled.preview import pictures
from unrolled.preview.settings import Settings

_FULL_SIZE = (800, 540)
_GLIMPSE, _THUMBNAIL = 560, 160


class Cancelled(Exception):
    pass


class Source(NamedTuple):
    name: str
    """As the command would be given it."""
    path: Path


@dataclass
class Session:
    sources: list[Source]
    opened: list[Source] = field(default_factory=list)
    """One, or the frames to merge."""
    photos: list[Photo] = field(default_factory=list)
    marks: dict[str, Region] = field(default_factory=dict)
    """A region and a trail, by their options' names."""
    corner: tuple[int, int] | None = None
    """The first click of a mark."""
    spot: tuple[int, int] | None = None
    """What is shown at full size."""
    candidate: int = 0
    found: PhotoAnalysis | None = None
    listed: PhotoAnalysis | None = None
    """The analysis whose candidates the page shows."""
    options: dict[str, Any] | None = None
    before: Image.Image | None = None
    is_cancelled: bool = False
    progress: Report = lambda task, share: None

    def open(self, indices: list[int]) -> None:
        sources = [self.sources[index] for index in dict.fromkeys(indices)]
        if self.opened != sources or not self.photos:
            vars(self).update(vars(Session(self.sources, sources, progress=self.progress)))
            paths = [source.path for source in sources]
            self.photos = read_frames(paths, self.names) if paths[1:] else [read_photo(paths[0])]

    @property
    def names(self) -> list[str]:
        return [source.name for source in self.opened]

    def _report(self, task: str, share: float) -> None:
        if self.is_cancelled:
            raise Cancelled
        self.progress(task, share)

    def analyse(self, settings: Settings) -> PhotoAnalysis:
        """Again only if the options have changed."""
        if self.found is None or self.options != settings.for_analysis():
            self.found = self.listed = None
            self.options, self.candidate = settings.for_analysis(), 0
            options: dict[str, Any] = self.options | {"progress": self._report}
            if self.photos[1:]:
                self.found = BurstAnalysis(self.photos, self.names, **options)
            else:
                self.found = PhotoAnalysis(self.photos[0], **options)
            self.before = pictures.shown(self.found.photo, self.found.coding.pixels)
        return self.found

    def _glimpse(self, found: PhotoAnalysis, index: int, side: int) -> Image.Image:
        self._report("trying the candidates", index / len(found.analysis.candidates))
        pixels = found.analysis.studies[0].glimpse(index, side).permute(1, 2, 0)
        return pictures.shown(found.photo, pixels.cpu().numpy())

    def first_look(self, found: PhotoAnalysis) -> tuple[Image.Image, Image.Image] | None:
        """A crop at full size, for a picture that will take a while to restore."""
        study = found.analysis.studies[0]
        before = pictures.cut(found.coding.pixels, study.best_region(_GLIMPSE))
        if not study.reason.restores or 3 * before.size > found.coding.pixels.size:
            return None
        return pictures.shown(found.photo, before), self._glimpse(found, 0, _GLIMPSE)

    def thumbnails(self, found: PhotoAnalysis) -> list[tuple[Image.Image, str]]:
        return [
            (self._glimpse(found, index, _THUMBNAIL), f"{index}: {candidate.source}")
            for index, candidate in enumerate(found.analysis.candidates)
        ]

    def compared(
        self, found: PhotoAnalysis, result: Result, is_full_size: bool, folder: Path
    ) -> tuple[str, ...]:
        """Files for before and after. Only a reduced view may lose anything."""
        pair = self._pair(found, result, is_full_size)
        is_exact = pair[0].size == result.image.shape[1::-1] or is_full_size
        return tuple(pictures.filed(image, folder, is_exact) for image in pair)

    def _pair(self, found: PhotoAnalysis, result: Result, is_full_size: bool) -> tuple[Any, ...]:
        if not is_full_size:
            return self.before, pictures.shown(found.photo, result.image)
        left, top, width, height = found.analysis.studies[0].best_region(_GLIMPSE)
        spot, size = self.spot or (left + width // 2, top + height // 2), result.image.shape[1::-1]
        left, top = (
            max(0, min(s - n // 2, most - n))
            for s, n, most in zip(spot, _FULL_SIZE, size, strict=True)
        )
        parts = (
            pictures.cut(p, (left, top, *_FULL_SIZE)) for p in (found.coding.pixels, result.image)
        )
        return tuple(pictures.shown(found.photo, part) for part in parts)

    def click(self, mark: str, x: int, y: int) -> None:
        """In the pixels of ``marked``."""
        (height, width), scale = (
            (shape := self.photos[0].pixels.shape)[:2],
            pictures.map_scale(shape),
        )
        x, y = min(round(x / scale), width), min(round(y / scale), height)
        if mark == "spot":
            self.spot, self.corner = (x, y), None
        elif self.corner is None:
            self.corner = (x, y)
        else:
            (left, right), (top, bottom) = map(sorted, zip(self.corner, (x, y), strict=True))
            self.marks[mark], self.corner = (left, top, right - left, bottom - top), None

    def marked(self) -> Image.Image | None:
        if not self.photos or self.before is None:
            return None
        boxes = {"yellow": self.marks.get("region"), "cyan": self.marks.get("trail")}
        dot = max(shape := self.photos[0].pixels.shape) // 100 + 1
        boxes["red"] = self.corner and (*self.corner, dot, dot)
        return pictures.with_boxes(self.before, shape, boxes)

    def save(
        self, found: PhotoAnalysis, settings: Settings, folder: Path
    ) -> tuple[Path, list[str]]:
        name = Path(self.names[0])
        name = merged_destination(name, None) if self.photos[1:] else beside(name)
        target, source = Path(tempfile.mkdtemp(dir=folder), name.name), self.opened[found.reference]
        result = found.render(settings.strength, settings.candidate)
        return target, save_result(found.photo, result, source.path, target, overwrite=False)
