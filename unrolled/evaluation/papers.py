"""Each paper's main table, ours beside theirs: ``python -m unrolled.evaluation.papers DATA``."""

import argparse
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
from unrolled.evaluation.entries import gather_entries
from unrolled.evaluation.protocol import Protocol, Scored
from unrolled.evaluation.scorer import SHIFTED, Scorer
from unrolled.evaluation.tables import Table, as_markdown
from unrolled.ops.alignment import find_shift
from unrolled.ops.kernels import pad_window, resample

Section = tuple[str, Table, str]
_XIAO_ERRORS = (9.71, 8.93, 9.42, 3.84, 2.92, 1.28, 7.75, 4.85)  # Its Table I, in thousandths.


@dataclass(frozen=True)
class Bench:
    levin: CaseSet
    sun: Callable[[], CaseSet]
    cache: Cache

    def run(
        self, cases: CaseSet, method: str, window: int | str, non_blind: str = "sparse"
    ) -> list[Scored]:
        scorer = Scorer(SHIFTED, cases.reach, {})
        protocol = Protocol(window, non_blind, scorer, self.cache, torch.device("cpu"))
        entries = gather_entries([method], [], {}, [], trust_code=False)
        scored = [protocol.score_case(*case, entries)[0] for case in cases.cases.items()]
        if failure := next((s.record.failure for s in scored if s.record.failure), None):
            raise UnrolledError(f"{method}: {failure}")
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
        "iterationwise-priors": "",
        "iterationwise-constant": "",
    }
    yield (
        "Table 1, on Levin",
        [[name, _means(bench.run(bench.levin, name, 31)), theirs] for name, theirs in rows.items()],
        "Compare the gaps to the truth. The paper works at one scale, and trained on these images.",
    )
    rows = {
        "truth": "32.35 dB",
        "iterationwise": "29.10 dB; ratio 2.41",
        "iterationwise-p-minus-one": "27.96 dB; ratio 3.22",
        "iterationwise-p-fifth": "28.35 dB; ratio 2.99",
    }
    scored = {name: bench.run(bench.sun(), name, 51, "epll") for name in rows}
    yield (
        f"Table 2, on {len(scored['truth'])} of Sun's 640 cases, with EPLL",
        [[name, _means(scored[name], scored["truth"]), theirs] for name, theirs in rows.items()],
        "Ours work over a pyramid, and our EPLL has a smaller mixture.",
    )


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


def kernel_error(estimate: np.ndarray, truth: torch.Tensor) -> float:
    """The sum of squared differences, at the best shift."""
    shape = (max(*estimate.shape, *truth.shape) + 10 | 1,) * 2
    ours, true = (pad_window(torch.as_tensor(k)[None, None], shape) for k in (estimate, truth))
    return float((resample(ours, shape, (1, 1), find_shift(ours, true)) - true).square().sum())


def xiao(bench: Bench) -> Iterator[Section]:
    errors: dict[int, list[float]] = {}
    for scored in bench.run(bench.levin, "l1-l2", 31):
        case = scored.record.case
        truth = bench.levin.cases[case]().kernel
        assert scored.kernel is not None and truth is not None
        errors.setdefault(int(case[-1]), []).append(1e3 * kernel_error(scored.kernel, truth))
    yield (
        "Table I: the squared errors of l1-l2's kernels on Levin, in thousandths",
        [[f"kernel {n}", f"{np.mean(e):.2f}", f"{_XIAO_ERRORS[n - 1]}"] for n, e in errors.items()],
        "The paper calls them means and does not define them; they have the size of sums.",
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
    given = parser.parse_args(arguments)
    torch.set_num_threads(1)
    levin, sun = given.data / "levin", given.data / "sun"
    try:
        bench = Bench(
            published.levin(levin).select(given.levin_cases, None),
            lambda: published.sun(sun, levin).select(given.sun_cases, None),
            Cache(given.cache),
        )
        for author, sections in (PAPERS[name] for name in given.papers):
            for title, rows, remark in sections(bench):
                table = as_markdown([["", "Ours", "Published"], *rows])
                print(f"## {author}. {title}", table, remark, sep="\n\n", end="\n\n", flush=True)
    except UnrolledError as error:
        sys.exit(f"papers: {error}")


if __name__ == "__main__":
    main()
