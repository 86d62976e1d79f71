"""Scoring one method on one case."""

import base64
import io
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from PIL import Image
from torch import Tensor, nn

from unrolled import api
from unrolled.data.cases import Sample
from unrolled.errors import UnrolledError
from unrolled.evaluation.cache import Cache, code_digest, digest, module_digest
from unrolled.evaluation.entries import BLURRED, Entry
from unrolled.evaluation.metrics import measure
from unrolled.evaluation.results import Record

STANDARD, OWN = "sparse", "own"
_PREVIEW_SIDE = 256
_PIPELINE_CODE = ("api.py", "pipeline/*.py")


@dataclass
class Scored:
    """A record, and what the report shows with it."""

    record: Record
    kernel: np.ndarray | None = None
    preview: str | None = None


def _preview(image: Tensor) -> str:
    """The middle of a picture as a JPEG, in base 64."""
    top, left = (max(0, (size - _PREVIEW_SIDE) // 2) for size in image.shape[-2:])
    middle = image[:, top : top + _PREVIEW_SIDE, left : left + _PREVIEW_SIDE].clamp(0, 1)
    buffer = io.BytesIO()
    pixels = (255 * middle).round().byte().permute(1, 2, 0).squeeze(2).numpy()
    Image.fromarray(pixels).save(buffer, "JPEG", quality=88)
    return base64.b64encode(buffer.getvalue()).decode()


class Protocol:
    """See configs/evaluation/evaluate.yaml for the arguments."""

    def __init__(
        self,
        kernel_size: int | str,
        non_blind: str,
        reach: int,
        cache: Cache,
        device: torch.device,
        trust_code: bool = False,
    ) -> None:
        if kernel_size not in ("auto", "truth") and type(kernel_size) is not int:
            raise UnrolledError(f"kernel_size must be a number, auto or truth, not '{kernel_size}'")
        self.kernel_size, self.non_blind, self.reach = kernel_size, non_blind, reach
        self.cache, self.device = cache, device
        self.standard = api.load(STANDARD).to(device)
        name = STANDARD if non_blind == OWN else non_blind
        self.deconvolver = api.load(name, trust_code=trust_code).to(device)
        if hasattr(self.deconvolver, "iterate"):
            raise UnrolledError(f"non_blind={non_blind} is a blind method; give it as method=")

    def __str__(self) -> str:
        restored = {
            STANDARD: "Kernel protocol of Levin et al. (2011)",
            OWN: "Each method's own final picture, from unrolled.deblur",
        }.get(self.non_blind, f"Kernels deconvolved by '{self.non_blind}'")
        ratios = (
            "" if self.non_blind == STANDARD else "; ratios are to 'sparse' with the true kernel"
        )
        return f"{restored}; kernel size {self.kernel_size}{ratios}"

    def score_case(
        self, case: str, load: Callable[[], Sample], entries: list[Entry]
    ) -> list[Scored]:
        try:
            sample = load()
            identity = digest(
                sample.blurred,
                *(digest(*truth) for truth in sample.truths()),
                self.reach,
                code_digest("evaluation/metrics.py", "evaluation/protocol.py"),
            )
            best = None
            if sample.kernel is not None:
                best = self._restored(sample, identity, sample.kernel, self.standard)["error"]
        except Exception as error:  # One bad file must not end a long run.
            return [Scored(Record(e.name, case, failure=f"unreadable: {error}")) for e in entries]
        return [self._score(case, sample, identity, best, entry) for entry in entries]

    def _score(self, case: str, sample: Sample, identity: str, best: Any, entry: Entry) -> Scored:
        record = Record(entry.name, case)
        try:
            outcome = self._outcome(case, sample, identity, entry)
        except Exception as error:  # Nor must one failure, which is scored as doing nothing.
            record.failure = " ".join(str(error).split()) or type(error).__name__
            outcome = self._untouched(sample, identity)
        record.psnr, record.ssim = outcome["psnr"], outcome["ssim"]
        record.error_ratio = best and outcome["error"] / best
        record.seconds, record.warning = outcome.get("seconds"), outcome.get("warning")
        kernel = np.array(outcome["kernel"], np.float32) if "kernel" in outcome else None
        return Scored(record, kernel, outcome["preview"])

    def _outcome(self, case: str, sample: Sample, identity: str, entry: Entry) -> dict[str, Any]:
        if entry.solver is not None and self.non_blind == OWN:
            return self._deblurred(sample, identity, entry.solver)
        if entry.solver is not None:
            found = self._estimated(sample, entry.solver)
        elif entry.kernels is not None:
            if case not in entry.kernels:
                raise UnrolledError(f"there is no kernel named {case}")
            found = {"kernel": entry.kernels[case]().tolist()}
        elif entry.name == BLURRED:
            return self._untouched(sample, identity)
        else:
            found = {"kernel": self._true_kernel(sample).tolist()}
        kernel = torch.tensor(found["kernel"])
        return found | self._restored(sample, identity, kernel, self.deconvolver)

    @staticmethod
    def _true_kernel(sample: Sample) -> Tensor:
        if sample.kernel is None:
            raise UnrolledError("this case has no true kernel")
        return sample.kernel

    def _window(self, sample: Sample) -> Any:
        if self.kernel_size == "truth":
            return tuple(self._true_kernel(sample).shape)
        return None if self.kernel_size == "auto" else self.kernel_size

    def _measured(self, sample: Sample, restored: Tensor, window: int) -> dict[str, Any]:
        if not restored.isfinite().all():
            raise UnrolledError("the result holds NaN")
        reach = max(self.reach, 10 + (window - 31) // 2)
        quality, aligned = measure(restored.cpu(), sample.truths(), reach)
        error, psnr, ssim = quality
        return {"error": error, "psnr": psnr, "ssim": ssim, "preview": _preview(aligned)}

    def _untouched(self, sample: Sample, identity: str) -> dict[str, Any]:
        return self.cache.fetch(identity, lambda: self._measured(sample, sample.blurred, 0))

    def _restored(
        self, sample: Sample, identity: str, kernel: Tensor, deconvolver: nn.Module
    ) -> dict[str, Any]:
        def compute() -> dict[str, Any]:
            restored = deconvolver(sample.blurred[None].to(self.device), kernel.to(self.device))
            return self._measured(sample, restored[0], max(kernel.shape))

        return self.cache.fetch(digest(identity, kernel, module_digest(deconvolver)), compute)

    def _estimated(self, sample: Sample, solver: nn.Module) -> dict[str, Any]:
        window = self._window(sample)

        def compute() -> dict[str, Any]:
            start = time.perf_counter()
            kernel = api.estimate_kernel(sample.blurred, window, solver, device=self.device)
            return {"seconds": time.perf_counter() - start, "kernel": kernel.tolist()}

        code = code_digest(*_PIPELINE_CODE)
        key = digest(sample.blurred, window, module_digest(solver), code, self.device.type)
        return self.cache.fetch(key, compute)

    def _deblurred(self, sample: Sample, identity: str, solver: Any) -> dict[str, Any]:
        window, own = self._window(sample), api.load(solver.non_blind)

        def compute() -> dict[str, Any]:
            start = time.perf_counter()
            result = api.deblur(sample.blurred, solver, window, non_blind=own, device=self.device)
            found = {"seconds": time.perf_counter() - start, "kernel": result.kernel.tolist()}
            measured = self._measured(sample, result.image, max(result.kernel.shape))
            return found | measured | {"warning": result.warning}

        code = code_digest(*_PIPELINE_CODE)
        key = digest(identity, window, module_digest(solver), module_digest(own), code)
        return self.cache.fetch(digest(key, self.device.type), compute)
