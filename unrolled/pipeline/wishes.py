"""What the user asked for."""

import numbers
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from unrolled.core.pyramid import check_fits
from unrolled.errors import UnrolledError
from unrolled.limits import check_kernel_size
from unrolled.ops.fourier import Shape

Region = tuple[int, int, int, int]
"""x, y, width, height."""
Report = Callable[[str, float], None]
"""Is told what is being done, and the share of that which is finished."""
BLURS = ("auto", "uniform", "varying")


def _is_within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, numbers.Real) and low <= float(value) <= high


def check_strength(strength: float) -> None:
    if not _is_within(strength, 0, 1):
        raise UnrolledError(f"strength must be a number from 0 to 1, not {strength!r}")


def checked_window(kernel_size: Any, picture: Shape) -> Shape:
    sizes = kernel_size if isinstance(kernel_size, tuple | list) else (kernel_size, kernel_size)
    try:
        rows, columns = map(operator.index, sizes)
    except (TypeError, ValueError) as error:
        raise UnrolledError(
            f"a kernel size is a whole number or a pair of them, not {kernel_size!r}"
        ) from error
    check_fits((rows, columns), picture)
    check_kernel_size(columns, rows)
    return rows, columns


@dataclass(frozen=True)
class Wishes:
    """The arguments of ``unrolled.analyse``."""

    kernel_size: Any = None
    region: Region | None = None
    gamma: float | None = None
    blur: str = "auto"
    always: bool = False
    progress: Report | None = None
    trail: Region | None = None

    def __post_init__(self) -> None:
        if self.gamma is not None and not _is_within(self.gamma, 0.5, 4):
            raise UnrolledError(f"gamma must be a number from 0.5 to 4, not {self.gamma!r}")
        if not isinstance(self.blur, str) or self.blur not in BLURS:
            raise UnrolledError(f"blur must be one of {', '.join(BLURS)}, not {self.blur!r}")
        for name, box in (("region", self.region), ("trail", self.trail)):
            if box is not None and not (
                isinstance(box, tuple | list)
                and len(box) == 4
                and all(isinstance(number, numbers.Integral) for number in box)
            ):
                raise UnrolledError(f"a {name} is (x, y, width, height) in pixels, not {box!r}")

    @property
    def points_at_shake(self) -> bool:
        """Then it does not matter how much else is sharp."""
        return bool(self.region or self.trail)

    def report(self, task: str, share: float) -> None:
        if self.progress is not None:
            self.progress(task, share)
