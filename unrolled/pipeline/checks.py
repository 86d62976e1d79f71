"""Checking the options that a caller gave."""

import numbers
from typing import Any

from unrolled.errors import UnrolledError
from unrolled.pipeline.toolkit import Wishes

BLURS = ("auto", "uniform", "varying")


def _is_within(value: Any, low: float, high: float) -> bool:
    return isinstance(value, numbers.Real) and low <= float(value) <= high


def checked(wishes: Wishes) -> Wishes:
    if wishes.gamma is not None and not _is_within(wishes.gamma, 0.5, 4):
        raise UnrolledError(f"gamma must be a number from 0.5 to 4, not {wishes.gamma!r}")
    if not _is_within(wishes.strength, 0, 1):
        raise UnrolledError(f"strength must be a number from 0 to 1, not {wishes.strength!r}")
    if not isinstance(wishes.blur, str) or wishes.blur not in BLURS:
        raise UnrolledError(f"blur must be one of {', '.join(BLURS)}, not {wishes.blur!r}")
    if wishes.region is not None and not (
        isinstance(wishes.region, tuple | list)
        and len(wishes.region) == 4
        and all(isinstance(number, numbers.Integral) for number in wishes.region)
    ):
        raise UnrolledError(f"a region is (x, y, width, height) in pixels, not {wishes.region!r}")
    return wishes
