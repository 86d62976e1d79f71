"""Scoring one method on one case."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from unrolled import api, models
from unrolled.data.cases import Sample
from unrolled.data.photographs import read_tensor, tensor_of
from unrolled.errors import UnrolledError
from unrolled.evaluation.cache import Cache, digest, module_digest, shipped_digest
from unrolled.evaluation.entries import BLURRED, Entry
from unrolled.evaluation.merging import merged
from unrolled.evaluation.names import label_of
from unrolled.evaluation.results import Record
from unrolled.evaluation.scorer import SHIFTED, WARPED, Scorer
from unrolled.files.photo import MODES, Photo
from unrolled.files.reading import read_photo
from unrolled.files.writing import write_photo
from unrolled.non_blind.restoring import ModelAware
from unrolled.ops.precision import has_bfloat16
from unrolled.photo_analysis import PhotoAnalysis
from unrolled.store.kinds import Kind, kind_of

STANDARD, OWN = "sparse", "own"
Found = dict[str, Any]


@dataclass
class Scored:
    """A record, and what the report shows with it."""

    record: Record
    kernel: np.ndarray | None = None
    preview: str | None = None


class _Case(NamedTuple):
    name: str
    sample: Sample
    identity: str


class _Job(NamedTuple):
    """What the picture depends on, beside the case and the code; and how to make it."""

    inputs: tuple[Any, ...] | None
    make: Callable[[], tuple[Tensor, Found]]


class Protocol:
    """See configs/evaluation/evaluate.yaml for the arguments."""

    def __init__(
        self,
        kernel_size: int | str,
        non_blind: str,
        scorer: Scorer,
        cache: Cache,
        device: torch.device,
        trust_code: bool = False,
        saved_pictures: Path | None = None,
    ) -> None:
        if kernel_size not in ("auto", "truth") and type(kernel_size) is not int:
            raise UnrolledError(f"kernel_size must be a number, auto or truth, not '{kernel_size}'")
        self.kernel_size, self.non_blind, self.scorer = kernel_size, non_blind, scorer
        self.cache, self.device, self.saved_pictures = cache, device, saved_pictures
        self.processor = (device.type, has_bfloat16(device))
        self.standard = models.load(STANDARD).to(device)
        name = STANDARD if non_blind == OWN else non_blind
        self.deconvolver = models.load(name, trust_code=trust_code).to(device)
        if kind_of(self.deconvolver) is Kind.BLIND:
            raise UnrolledError(f"non_blind={non_blind} is a blind method; give it as method=")

    def __str__(self) -> str:
        restored = {
            STANDARD: "Kernel protocol of Levin et al. (2011)",
            OWN: "Each method's own final picture, from unrolled.deblur",
        }.get(self.non_blind, f"Kernels deconvolved by '{label_of(self.non_blind)}'")
        remark = "; ratios are to 'sparse' with the true kernel" * (self.non_blind != STANDARD)
        remark = "" if self.scorer.alignment == WARPED else remark
        remark += f"; {self.scorer.alignment} score" * (self.scorer.alignment != SHIFTED)
        return f"{restored}; kernel size {self.kernel_size}{remark}"

    def score_case(
        self, name: str, load: Callable[[], Sample], entries: list[Entry]
    ) -> list[Scored]:
        try:
            sample = load()
            truths = (digest(*truth) for truth in sample.truths())
            identity = digest(
                sample.blurred, *sample.frames, *truths, self.scorer.identity, shipped_digest()
            )
        except Exception as error:  # One bad file must not end a long run.
            return [Scored(Record(e.name, name, failure=f"unreadable: {error}")) for e in entries]
        case, best = _Case(name, sample, identity), None
        if sample.kernel is not None and self.scorer.alignment != WARPED:
            best = self._run(case, self._deconvolved(sample, sample.kernel, self.standard))["error"]
        return [self._score(case, best, entry) for entry in entries]

    def _score(self, case: _Case, best: Any, entry: Entry) -> Scored:
        record = Record(entry.name, case.name)
        try:
            job, found = self._job(case, entry)
            outcome = self._run(case, job, self._picture_path(case, entry)) | found
        except Exception as error:  # Nor must one failure, which is scored as doing nothing.
            record.failure = " ".join(str(error).split()) or type(error).__name__
            outcome = self._run(case, self._given(case.sample.blurred))
        record.psnr, record.ssim, record.metrics = (outcome[k] for k in ("psnr", "ssim", "metrics"))
        record.error_ratio = best and outcome["error"] / best
        record.seconds, record.warning = outcome.get("seconds"), outcome.get("warning")
        kernel = np.array(outcome["kernel"], np.float32) if "kernel" in outcome else None
        return Scored(record, kernel, outcome["preview"])

    def _picture_path(self, case: _Case, entry: Entry) -> Path | None:
        folder = re.sub(r"[/\\:]|^\.", "_", entry.name)
        return self.saved_pictures and self.saved_pictures / folder / f"{case.name}.png"

    def _run(self, case: _Case, job: _Job, path: Path | None = None) -> Found:
        def compute() -> Found:
            restored, found = job.make()
            scores = self.scorer(case.sample, restored, max(np.shape(found.get("kernel", [0]))))
            if path is not None:
                pixels = restored.detach().cpu().float().permute(1, 2, 0).numpy().clip(0, 1)
                write_photo(Photo(pixels, MODES[len(restored)]).with_depth(np.uint16), path)
            return found | scores

        if path or job.inputs is None:
            return compute()
        return self.cache.fetch(digest(case.identity, self.processor, *job.inputs), compute)

    def _job(self, case: _Case, entry: Entry) -> tuple[_Job, Found]:
        sample = case.sample
        if entry.restorer is not None:
            return self._called(sample, entry.restorer), {}
        if entry.merger is not None:
            return self._merged(sample, entry.merger), {}
        if entry.pictures is not None:
            if case.name not in entry.pictures:
                raise UnrolledError(f"there is no picture named {case.name}")
            return self._given(read_tensor(entry.pictures[case.name])), {}
        if entry.solver is not None and self.non_blind == OWN:
            return self._deblurred(sample, entry.solver), {}
        if entry.solver is not None:
            found = self._estimated(sample, entry.solver)
        elif entry.kernels is not None:
            if case.name not in entry.kernels:
                raise UnrolledError(f"there is no kernel named {case.name}")
            found = {"kernel": entry.kernels[case.name]().tolist()}
        elif entry.name == BLURRED:
            return self._given(sample.blurred), {}
        else:
            found = {"kernel": self._true_kernel(sample).tolist()}
        return self._deconvolved(sample, torch.tensor(found["kernel"]), self.deconvolver), found

    @staticmethod
    def _true_kernel(sample: Sample) -> Tensor:
        if sample.kernel is None:
            raise UnrolledError("this case has no true kernel")
        return sample.kernel

    def _window(self, sample: Sample) -> Any:
        if self.kernel_size == "truth":
            return tuple(self._true_kernel(sample).shape)
        return None if self.kernel_size == "auto" else self.kernel_size

    @staticmethod
    def _given(picture: Tensor) -> _Job:
        return _Job((picture,), lambda: (picture, {}))

    def _deconvolved(self, sample: Sample, kernel: Tensor, deconvolver: nn.Module) -> _Job:
        def make() -> tuple[Tensor, Found]:
            blurred, found = sample.blurred[None].to(self.device), {"kernel": kernel.tolist()}
            if isinstance(deconvolver, ModelAware):  # It must be told the tone curve.
                return api.deconvolve(blurred, kernel, deconvolver)[0], found
            return deconvolver(blurred, kernel.to(self.device))[0], found

        return _Job((kernel, module_digest(deconvolver)), make)

    def _called(self, sample: Sample, restorer: Any) -> _Job:
        is_module = isinstance(restorer, nn.Module)

        def make() -> tuple[Tensor, Found]:
            call, start = restorer.to(self.device) if is_module else restorer, time.perf_counter()
            restored = torch.as_tensor(call(sample.blurred[None].clone().to(self.device))).cpu()
            return restored.squeeze(0) if restored.ndim == 4 else restored, {
                "seconds": time.perf_counter() - start
            }

        return _Job(None, make)  # It may read files and settings that we cannot see.

    def _estimated(self, sample: Sample, solver: nn.Module) -> Found:
        window = self._window(sample)

        def compute() -> Found:
            start = time.perf_counter()
            # The score ignores shifts, and centring would resample what is being scored.
            kernel = api.estimate_kernel(
                sample.blurred, window, solver, device=self.device, centre=False
            )
            return {"seconds": time.perf_counter() - start, "kernel": kernel.tolist()}

        key = digest(
            sample.blurred, window, module_digest(solver), shipped_digest(), self.processor
        )
        return self.cache.fetch(key, compute)

    def _deblurred(self, sample: Sample, solver: Any) -> _Job:
        window, own = self._window(sample), solver.non_blind
        own = models.load(own) if isinstance(own, str) else own

        def make() -> tuple[Tensor, Found]:
            start = time.perf_counter()
            if sample.file is None:
                result = api.deblur(
                    sample.blurred, solver, window, non_blind=own, device=self.device
                )
                image = result.image
            else:  # As the command does, since the file may tell its curve.
                photo = read_photo(sample.file)
                result = PhotoAnalysis(photo, solver, own, self.device, kernel_size=window).render()
                image = tensor_of(replace(photo, pixels=result.image))
            found = {"seconds": time.perf_counter() - start, "warning": result.warning}
            return image, found | {"kernel": result.kernel.tolist()}

        content = sample.file and sample.file.read_bytes()
        return _Job((window, module_digest(solver), module_digest(own), content), make)

    def _merged(self, sample: Sample, merger: nn.Module) -> _Job:
        if not sample.frames:
            raise UnrolledError("this case is no burst; try data=levin-bursts")
        window = self._window(sample)

        def make() -> tuple[Tensor, Found]:
            start = time.perf_counter()
            image, warning = merged(sample.frames, merger, window, self.device)
            return image, {"seconds": time.perf_counter() - start, "warning": warning}

        return _Job((window, module_digest(merger)), make)
