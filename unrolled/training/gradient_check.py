"""Does the gradient that training follows predict what a step does to the exact solver's loss?

    python -m unrolled.training.gradient_check --pairs 1024 experiment=two-phase data.root=PHOTOS

Each learned schedule is raised and lowered as a whole, and the loss's central differences are held
against backprop. They are noisy, so the cosine between two halves of the pairs is given too.
"""

import argparse
from collections.abc import Iterable
from operator import itemgetter
from typing import Any, NamedTuple

import torch
from hydra import compose, initialize_config_dir
from hydra.utils import instantiate
from omegaconf import DictConfig
from torch import Tensor, nn
from torch.nn.functional import cosine_similarity
from torch.utils.data import DataLoader

from unrolled.allocator import keep_freed_memory
from unrolled.core import Solver
from unrolled.core.numbers import Number, learned
from unrolled.data.pairs import Pairs
from unrolled.evaluation.tables import as_markdown
from unrolled.paths import CONFIGS
from unrolled.training.regimes import Regime
from unrolled.training.starting import starting_model
from unrolled.training.whole_solve import gradients_of, solve

_STEP = 0.25  # In a schedule's logarithm, or its logit.


class Slopes(NamedTuple):
    """Of each pair's loss along each schedule: pairs × schedules."""

    differences: Tensor
    backprop: Tensor


def scales_of(solver: Solver) -> dict[str, Number]:
    """The numbers that move a whole schedule or, where only that is learned, its finest level."""
    named = learned(solver)
    return {
        name: number
        for name, number in named.items()
        if name.endswith((".start", ".value", ".values"))
        or (name.endswith(".correction") and name.removesuffix("correction") + "start" not in named)
    }


@torch.no_grad()
def central_differences(solver: Solver, pairs: Pairs, loss: nn.Module, regime: Regime) -> Tensor:
    columns = []
    for number in scales_of(solver).values():
        held, ends = number.raw.clone(), []
        for step in (_STEP, -_STEP):
            number.raw.copy_(held + step * number.offset())
            ends.append(solve(solver, pairs, loss, regime).loss)
        number.raw.copy_(held)
        columns.append((ends[0] - ends[1]) / (2 * _STEP))
    return torch.stack(columns, dim=1)


def backprop_slopes(solver: Solver, pairs: Pairs, loss: nn.Module, regime: Regime) -> Tensor:
    gradients = gradients_of(solver, pairs, loss, regime).numbers
    columns = [
        (gradients[name] * number.offset()[..., None]).reshape(-1, len(pairs.blurred)).sum(0)
        for name, number in scales_of(solver).items()
    ]
    return torch.stack(columns, dim=1)


def measure(
    solver: Solver, batches: Iterable[Pairs], loss: nn.Module, regime: Regime, at_once: int
) -> Slopes:
    """Backprop needs far more memory, so it takes ``at_once`` pairs of a batch at a time."""
    differences, backprop = [], []
    for pairs in batches:
        differences.append(central_differences(solver, pairs, loss, regime))
        for start in range(0, len(pairs.blurred), at_once):
            part = pairs.each(itemgetter(slice(start, start + at_once)))
            backprop.append(backprop_slopes(solver, part, loss, regime))
    return Slopes(torch.cat(differences).cpu(), torch.cat(backprop).cpu())


def report(names: Iterable[str], slopes: Slopes) -> str:
    true, found = slopes.differences.mean(0), slopes.backprop.mean(0)
    errors = slopes.differences.std(0) / len(slopes.differences) ** 0.5
    rows = [
        [name.rpartition(".")[0], f"{mean:+.3f} ± {error:.3f}", f"{slope:+.3f}"]
        for name, mean, error, slope in zip(names, true, errors, found, strict=True)
    ]
    halves = [half.mean(0) for half in slopes.differences.chunk(2)]
    return as_markdown([["Schedule", "Central differences", "Backprop"], *rows]) + (
        f"\n{len(slopes.differences)} pairs. Cosine {cosine_similarity(true, found, 0):.2f}; "
        f"between two halves of the differences {cosine_similarity(halves[0], halves[1], 0):.2f}; "
        f"backprop's norm over theirs {found.norm() / true.norm():.2f}"
    )


def training_config(overrides: list[str]) -> DictConfig:
    """As train.py would have it, with its number of threads set."""
    with initialize_config_dir(str(CONFIGS), version_base="1.3"):
        config = compose("train", overrides)
    torch.set_num_threads(config.threads)
    return config


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Hold backprop against central differences.")
    parser.add_argument("overrides", nargs="*", help="as for train.py")
    parser.add_argument("--pairs", type=int, default=1024)
    parser.add_argument("--window", type=int, default=21)
    parser.add_argument("--side", type=int, default=128)
    parser.add_argument("--batch", type=int, default=8, help="on a GPU, try 512")
    parser.add_argument("--device", default="cpu")
    given = parser.parse_intermixed_args(arguments)
    keep_freed_memory(2047)
    config = training_config(given.overrides)
    solver: Any = starting_model(config, "").module.to(given.device)
    data, settings = instantiate(config.data, _convert_="all"), config.training
    geometry = [given.window, given.side, given.batch]
    indices = range(max(given.pairs // given.batch, 1))
    source = data.pairs(data.training_photographs, [geometry], indices, config.seed, 0)
    batches = (
        pairs.each(lambda column: column.to(given.device))
        for pairs in DataLoader(source, batch_size=None, num_workers=data.workers)
    )
    width, weight = settings.threshold_width, settings.coarse_weight
    regime = Regime("backprop", 0, None, width, weight, settings.clip, settings.sensitivity)
    loss = instantiate(settings.loss).to(given.device)
    slopes = measure(solver, batches, loss, regime, at_once=max(given.batch // 8, 4))
    print(report(scales_of(solver), slopes))


if __name__ == "__main__":
    torch.set_flush_denormal(True)
    main()
