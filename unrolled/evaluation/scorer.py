"""From a restored picture to its scores."""

import base64
import io
from functools import partial
from typing import Any
from uuid import uuid4

from PIL import Image
from torch import Tensor, nn

from unrolled.data.cases import Sample
from unrolled.errors import UnrolledError
from unrolled.evaluation.cache import digest, module_digest
from unrolled.evaluation.entries import callable_from
from unrolled.evaluation.metrics import align, align_and_scale, best_match, quality
from unrolled.evaluation.warped import warp
from unrolled.ops.images import luminance
from unrolled.paths import is_known

SHIFTED, SCALED, WARPED = "shifted", "scaled", "warped"
_PREVIEW_SIDE = 256


def _preview(image: Tensor) -> str:
    """The middle of a picture as a JPEG, in base 64."""
    top, left = (max(0, (size - _PREVIEW_SIDE) // 2) for size in image.shape[-2:])
    middle = image[:, top : top + _PREVIEW_SIDE, left : left + _PREVIEW_SIDE].clamp(0, 1)
    buffer = io.BytesIO()
    pixels = (255 * middle).round().byte().permute(1, 2, 0).squeeze(2).numpy()
    Image.fromarray(pixels).save(buffer, "JPEG", quality=88)
    return base64.b64encode(buffer.getvalue()).decode()


def _identity(metric: Any) -> str:
    if isinstance(metric, nn.Module):
        return module_digest(metric)
    return "" if is_known(metric) else uuid4().hex


class Scorer:
    def __init__(self, alignment: str, reach: int, metrics: dict[str, Any]) -> None:
        if alignment not in (SHIFTED, SCALED, WARPED):
            raise UnrolledError(f"score must be {SHIFTED}, {SCALED} or {WARPED}, not '{alignment}'")
        self.alignment, self.reach = alignment, reach
        self.metrics = {name: callable_from(settings) for name, settings in metrics.items()}
        self.identity = digest(alignment, reach, metrics, [*map(_identity, self.metrics.values())])

    def __call__(self, sample: Sample, restored: Tensor, window: int = 0) -> dict[str, Any]:
        restored = restored.detach().cpu()
        if restored.ndim != 3 or restored.shape[1:] != sample.blurred.shape[1:]:
            raise UnrolledError(
                f"the result's shape is {tuple(restored.shape)}, not {tuple(sample.blurred.shape)}"
            )
        if not restored.isfinite().all():
            raise UnrolledError("the result holds NaN")
        if len(restored) != len(sample.blurred):  # Grey is often saved as three equal channels.
            restored = luminance(restored).expand_as(sample.blurred)
        reach = max(self.reach, 10 + (window - 31) // 2)
        aligners: dict[str, Any] = {
            SHIFTED: partial(align, reach=reach),
            SCALED: partial(align_and_scale, reach=reach),
            WARPED: warp,
        }
        aligned, target = best_match(restored, sample.truths(), aligners[self.alignment])
        error, psnr, ssim = quality(aligned, target)
        pair = (aligned.float().clamp(0, 1)[None], target.float()[None])
        metrics = {name: float(metric(*pair)) for name, metric in self.metrics.items()}
        return {
            "error": error,
            "psnr": psnr,
            "ssim": ssim,
            "metrics": metrics,
            "preview": _preview(aligned),
        }
