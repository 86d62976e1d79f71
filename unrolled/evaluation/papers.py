"""Each paper's main table, ours beside theirs: ``python -m unrolled.evaluation.papers DATA``."""

import argparse
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import torch

from unrolled.data import published
from unrolled.data.cases import CaseSet, Sample
from unrolled.errors import UnrolledError
from unrolled.evaluation.cache import Cache
from unrolled.evaluation.entries import Entry, gather_entries
from unrolled.evaluation.protocol import Protocol, Scored
from unrolled.evaluation.scorer import SHIFTED, Scorer
from unrolled.evaluation.tables import Table, as_markdown
from unrolled.ops.alignment import find_shift
from unrolled.ops.kernels import pad_window, resample
from unrolled.paths import CONFIGS
from unrolled.pipeline.arrays import choose_device
from unrolled.store.building import build, read_config

Section = tuple[str, Table, str]
_XIAO_ERRORS = {
    "l1-l2": "9.7, 8.9, 9.4, 3.8, 2.9, 1.3, 7.8, 4.9",
    "pan": "55.9, 62.1, 50.2, 33.9, 62.4, 46.9, 47.7, 40.4",
}


@dataclass(frozen=True)
class Bench:
    levin: CaseSet
    sun: Callable[[], CaseSet]
    cache: Cache
    device: torch.device
    their_kernels: list[str]

    def run(
        self, cases: CaseSet, method: str | Entry, window: int | str, non_blind: str = "sparse"
    ) -> list[Scored]:
        scorer = Scorer(SHIFTED, cases.reach, {})
        protocol = Protocol(window, non_blind, scorer, self.cache, self.device)
        if isinstance(method, str):
            (method,) = gather_entries([method], [], {}, [], trust_code=False)
        scored = [protocol.score_case(*case, [method])[0] for case in cases.cases.items()]
        if failure := next((s.record.failure for s in scored if s.record.failure), None):
            raise UnrolledError(f"{method.name}: {failure}")
        return scored


def _means(scored: list[Scored], truth: list[Scored] | None = None) -> str:
    """With ``truth``, the ratios are to it, and not to the protocol's deconvolution."""
    psnr, ratios = np.array([(s.record.psnr, s.record.error_ratio) for s in scored], float).T
    if truth is not None:
        ratios = ratios / np.array([s.record.error_ratio for s in truth], float)
    return f"{psnr.mean():.2f} dB; ratio {ratios.mean():.2f}; {np.mean(ratios < 3):.0%} below 3"


def zuo(bench: Bench) -> Iterator[Section]:
    rows = {
        "truth": "32.31 dB",
        "iterationwise-single-scale": "30.33 dB",
        "iterationwise": "",
    }
    yield (
        "Table 1, on Levin",
        [[name, _means(bench.run(bench.levin, name, 31)), theirs] for name, theirs in rows.items()],
        "Compare the gaps to the truth. The paper works at one scale, and trained on these images.",
    )
    rows = {
        "truth": "32.35 dB",
        "iterationwise": "",
        "iterationwise-priors": "29.10 dB; ratio 2.41",
        "iterationwise-p-minus-one": "27.96 dB; ratio 3.22",
        "iterationwise-p-fifth": "28.35 dB; ratio 2.99",
    }
    scored = {name: bench.run(bench.sun(), name, 51, "epll") for name in rows}
    yield (
        f"Table 2, on {len(scored['truth'])} of Sun's 640 cases, with EPLL",
        [[name, _means(scored[name], scored["truth"]), theirs] for name, theirs in rows.items()],
        "Ours work over a pyramid, and our EPLL has a smaller mixture.",
    )


def _shao_as_printed(from_zero: bool, ridge: float) -> Entry:
    config = read_config(CONFIGS / "method" / "bi-l0-l2-printed.yaml")
    config["stage"]["image_step"] |= {"from_zero": from_zero, "ridge": ridge}
    start = "from zero" if from_zero else "from the last image"
    return Entry(f"{start}, {'in full' if ridge else 'equation 8'}", solver=build(config))


def shao(bench: Bench) -> Iterator[Section]:
    rows: dict[tuple[str, int | str], str] = {
        ("bi-l0-l2", "truth"): "ratio 1.56; 97% below 3",
        ("bi-l0-l2-equation-8", "truth"): "ratio 1.81; 88% below 3",
        ("bi-l0-l2-equation-9", "truth"): "ratio 3.15; 63% below 3",
        ("bi-l0-l2", 31): "ratio 1.55; 97% below 3",
        ("bi-l0-l2", 51): "ratio 1.83; 91% below 3",
    }
    yield (
        "Its ablation and window sizes, on Levin",
        [[f"{m}, size {s}", _means(bench.run(bench.levin, m, s)), t] for (m, s), t in rows.items()],
        "The paper tunes each ablation again, and scores with the hyper-Laplacian deconvolution. "
        "It finds that the l2 term on the gradients helps; compare equation 8, which lacks it.",
    )
    forms = [_shao_as_printed(zero, ridge) for zero in (True, False) for ridge in (5.0, 0.0)]
    yield (
        "Its l2 term, with the printed constants, by where each image step starts",
        [[form.name, _means(bench.run(bench.levin, form, "truth")), ""] for form in forms],
        "The paper's Algorithm 2 can be read either way.",
    )


def _with_impulses(load: Callable[[], Sample]) -> Sample:
    sample = load()
    draws = torch.rand(sample.blurred.shape, generator=torch.Generator().manual_seed(0))
    blurred = torch.where(draws < 0.005, (draws < 0.0025).float(), sample.blurred)
    return replace(sample, blurred=blurred)


def xu(bench: Bench) -> Iterator[Section]:
    rows = {
        "two-phase": "31.14 dB; ratio 1.60; 91% below 3",
        "two-phase-first-only": "",
        "two-phase-no-r-map": "",
    }
    yield (
        "Its parts, on Levin",
        [[name, _means(bench.run(bench.levin, name, 31)), theirs] for name, theirs in rows.items()],
        "The paper shows these as pictures. The figure is that of its authors' kernels.",
    )
    cases = {name: partial(_with_impulses, load) for name, load in bench.levin.cases.items()}
    spoilt = replace(bench.levin, cases=cases)
    yield (
        "True kernels on Levin, with 0.5% of impulse noise",
        [[n, _means(bench.run(spoilt, "truth", 31, n)), ""] for n in ("tv-l1", "hyper-laplacian")],
        "The paper shows this as pictures too.",
    )


def wang(bench: Bench) -> Iterator[Section]:
    names = ("fused-l0-l1", "fused-l0-l1-printed")
    yield (
        "On Levin",
        [[name, _means(bench.run(bench.levin, name, 31)), ""] for name in names],
        "The paper gives no scores, and its method cannot be reproduced from its text.",
    )


def kernel_error(estimate: np.ndarray, truth: torch.Tensor, aligned: bool = True) -> float:
    """The sum of squared differences; if ``aligned``, at the best shift."""
    shape = (max(*estimate.shape, *truth.shape) + 10 | 1,) * 2
    ours, true = (pad_window(torch.as_tensor(k)[None, None], shape) for k in (estimate, truth))
    ours = resample(ours, shape, (1, 1), find_shift(ours, true)) if aligned else ours
    return float((ours - true).square().sum())


def _errors_by_kernel(cases: CaseSet, estimates: dict[str, np.ndarray], aligned: bool) -> str:
    errors: dict[str, list[float]] = {}
    for case, estimate in estimates.items():
        truth = cases.cases[case]().kernel
        assert truth is not None
        errors.setdefault(case[-1], []).append(1e3 * kernel_error(estimate, truth, aligned))
    return ", ".join(f"{np.mean(errors[number]):.1f}" for number in sorted(errors))


def xiao(bench: Bench) -> Iterator[Section]:
    ours = bench.run(bench.levin, "l1-l2", 31)
    found = {"l1-l2": {s.record.case: s.kernel for s in ours if s.kernel is not None}}
    for entry in gather_entries([], bench.their_kernels, {}, [], trust_code=False):
        loaders = (entry.kernels or {}).items()
        found[entry.name] = {case: load() for case, load in loaders if case in bench.levin.cases}
    yield (
        "Table I: the squared errors of Levin's eight kernels, in thousandths",
        [
            [
                f"{name}, {'at the best shift' if aligned else 'as they lie'}",
                _errors_by_kernel(bench.levin, estimates, aligned),
                _XIAO_ERRORS.get(re.split("[_ ]", name)[0], "not given"),
            ]
            for name, estimates in found.items()
            for aligned in (True, False)
        ],
        "The paper does not define its measure. Pan's kernels, as --kernels, show its scale.",
    )


PAPERS = {
    "zuo": ("Zuo et al. 2015", zuo),
    "shao": ("Shao, Li and Elad 2015", shao),
    "xu": ("Xu and Jia 2010", xu),
    "wang": ("Wang et al. 2015", wang),
    "xiao": ("Xiao 2019", xiao),
}


@torch.no_grad()
def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Print each paper's table, ours beside theirs.")
    parser.add_argument("data", type=Path, help="the folder that holds levin/ and sun/")
    parser.add_argument("--papers", nargs="+", choices=PAPERS, default=list(PAPERS))
    parser.add_argument("--levin-cases", default="*", help="a pattern for their names")
    parser.add_argument("--sun-cases", default="*")
    parser.add_argument("--cache", type=Path, default=Path("runs/cache"))
    parser.add_argument("--kernels", nargs="*", default=[], help="others' estimates on Levin")
    parser.add_argument("--device", default="cpu")
    given = parser.parse_args(arguments)
    torch.set_num_threads(1)
    levin, sun = given.data / "levin", given.data / "sun"
    try:
        bench = Bench(
            published.levin(levin).select(given.levin_cases, None),
            lambda: published.sun(sun, levin).select(given.sun_cases, None),
            Cache(given.cache),
            choose_device(given.device),
            given.kernels,
        )
        for author, sections in (PAPERS[name] for name in given.papers):
            for title, rows, remark in sections(bench):
                rows = [[name, ours, theirs or "not given"] for name, ours, theirs in rows]
                table = as_markdown([["Method", "Ours", "Published"], *rows])
                print(f"## {author}. {title}", table, remark, sep="\n\n", end="\n\n", flush=True)
    except UnrolledError as error:
        sys.exit(f"papers: {error}")


if __name__ == "__main__":
    main()
