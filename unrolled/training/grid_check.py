"""Has a model of one or two learned schedules converged? A grid round it, on validation pairs.

python -m unrolled.training.grid_check iterationwise-constant data.root=PHOTOS
"""

import argparse
from collections.abc import Sequence
from itertools import product
from typing import Any

import torch
from hydra.utils import instantiate
from pytorch_lightning import Trainer

from unrolled import models
from unrolled.data.pairs import Pairs
from unrolled.evaluation.tables import Table, as_markdown
from unrolled.training.gradient_check import scales_of, training_config
from unrolled.training.regimes import Regime
from unrolled.training.tasks import BlindTask


@torch.no_grad()
def grid(task: BlindTask, batches: Sequence[Pairs], steps: Sequence[float]) -> Table:
    """Each schedule is moved as a whole, by each step in its logarithm or logit."""
    scales = scales_of(task.solver)
    held = [number.raw.clone() for number in scales.values()]
    table = [[*(f"Mean {name.rpartition('.')[0]}" for name in scales), "Loss", "PSNR"]]
    for moves in product(steps, repeat=len(scales)):
        for number, raw, move in zip(scales.values(), held, moves, strict=True):
            number.raw.copy_(raw + move * number.offset())
        loss, _, psnr = torch.cat([torch.stack(task.scores(b)) for b in batches], dim=1).mean(1)
        means = [number().mean() for number in scales.values()]
        table.append([f"{value:.2f}" for value in (*means, loss, psnr)])
    return table


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Score a grid round a model's learned numbers.")
    parser.add_argument("model", help="a name or a path")
    parser.add_argument("overrides", nargs="*", help="as for train.py")
    parser.add_argument("--steps", type=float, nargs="+", default=[-0.8, 0, 0.8])
    given = parser.parse_intermixed_args(arguments)
    config = training_config(given.overrides)
    solver: Any = models.load(given.model)
    if not 1 <= len(scales_of(solver)) <= 2:
        parser.error("a grid needs a model with one or two learned schedules")
    data = instantiate(config.data, _convert_="all")
    data.trainer = Trainer(accelerator="cpu", logger=False)
    task = BlindTask(solver, instantiate(config.training.loss), Regime("backprop", 0, None))
    print(as_markdown(grid(task, [Pairs(*b) for b in data.val_dataloader()], given.steps)))


if __name__ == "__main__":
    main()
