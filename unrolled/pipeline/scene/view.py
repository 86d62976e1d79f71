"""A picture or a part of it, with what can be measured on it without a model."""

from torch import Tensor

from unrolled.core.level import Grain
from unrolled.errors import UnrolledError
from unrolled.limits import LEAST_SIDE
from unrolled.ops.fourier import Shape
from unrolled.ops.images import estimate_contrast, estimate_noise, filled, luminance
from unrolled.pipeline.frame import Frame
from unrolled.pipeline.scene import trails
from unrolled.pipeline.scene.once import once
from unrolled.pipeline.scene.region import EdgeMap
from unrolled.pipeline.wishes import Region

_WINDOWS_PER_REGION = 6
SAMPLE_SIDE = 384


class View:
    """Asked twice for the same part, it gives the same view, so nothing is measured twice.

    With ``is_chosen``, the user chose this part, and no smaller one is taken as evidence.
    """

    def __init__(self, frame: Frame, is_chosen: bool = False) -> None:
        self.frame, self.shape, self.is_chosen = frame, frame.shape, is_chosen

    @property
    @once
    def picture(self) -> Tensor:
        return self.frame.read()

    @property
    @once
    def ignored(self) -> Tensor | None:
        return self.frame.ignored()

    @property
    @once
    def filled(self) -> Tensor:
        return filled(self.picture, self.ignored)

    @property
    @once
    def grain(self) -> Grain:
        noise = estimate_noise(luminance(self.picture), self.ignored)
        return Grain(noise, estimate_contrast(luminance(self.filled)))

    def usual_grain(self, reduction: int) -> Grain:
        """Of a good part, once that is reduced. It serves the whole picture."""
        return self.best_part(SAMPLE_SIDE * reduction).reduced(reduction).grain

    @property
    @once
    def has_lamps(self) -> bool:
        return trails.has_lamps(self.picture)

    @property
    @once
    def ignored_or_lamps(self) -> Tensor | None:
        mask = trails.lamps(self.picture)
        mask = mask if self.ignored is None else mask.maximum(self.ignored)
        return mask if mask.any() else None

    @once
    def trail(self, window: Shape) -> Tensor:
        return trails.find_trail(self.filled, window)

    def reduced(self, factor: int) -> "View":
        return self if factor == 1 else self._reduced(factor)

    def part(self, region: Region, is_chosen: bool = False) -> "View":
        is_same = tuple(region) == (0, 0, *self.shape[::-1]) and is_chosen == self.is_chosen
        return self if is_same else self._part((*region,), is_chosen)

    def around(self, row: int, column: int, side: int) -> "View":
        height, width = (min(side, size) for size in self.shape)
        top = min(max(0, row - height // 2), self.shape[0] - height)
        return self.part(
            (min(max(0, column - width // 2), self.shape[1] - width), top, width, height)
        )

    def best_region(self, side: int) -> Region:
        """About ``side`` squared pixels, with strong edges and little clipping."""
        rows, columns = self.shape
        height = min(rows, max(side, side * side // columns))
        width = min(columns, max(side, side * side // rows))
        if height * width * 1.15 >= rows * columns or self.is_chosen:
            return 0, 0, columns, rows
        return self._best(height, width)

    def best_part(self, side: int) -> "View":
        return self.part(self.best_region(side))

    def evidence(self, side: int, window: int) -> "View":
        """The part on which to estimate a kernel in a window of this size."""
        return self.best_part(max(side, _WINDOWS_PER_REGION * window))

    @property
    def detailed_shape(self) -> Shape:
        return self._edges().detailed_shape()

    def far_apart(self, side: int, count: int) -> list[Region]:
        """Squares with detail; or the whole, if they would cover much of it."""
        rows, columns = self.shape
        if rows * columns < (count - 1) * side**2:
            return [(0, 0, columns, rows)]
        return self._edges().far_apart(min(side, rows), min(side, columns), count)

    @once
    def _reduced(self, factor: int) -> "View":
        return View(self.frame.reduced(factor), self.is_chosen)

    @once
    def _edges(self) -> EdgeMap:
        return EdgeMap.of(self.frame)

    @once
    def _best(self, height: int, width: int) -> Region:
        return self._edges().best(height, width)

    @once
    def _part(self, region: Region, is_chosen: bool) -> "View":
        (left, top, width, height), (rows, columns) = region, self.shape
        if min(left, top) < 0 or left + width > columns or top + height > rows:
            raise UnrolledError(
                f"the region {left},{top},{width},{height} is not inside the picture "
                f"({columns}×{rows})"
            )
        if min(width, height) < LEAST_SIDE:
            raise UnrolledError(f"a region's width and height must be at least {LEAST_SIDE}")
        box = slice(top, top + height), slice(left, left + width)
        return View(self.frame.cropped(*box), is_chosen)
