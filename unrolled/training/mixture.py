"""Fits the mixture of ``epll``: ``python -m unrolled.training.mixture PHOTOS OUTPUT.pt``."""

import argparse
import shlex
import sys
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

from unrolled.data.photographs import Photographs, find_sharp
from unrolled.errors import UnrolledError
from unrolled.non_blind.epll import PATCH, Mixture
from unrolled.paths import CONFIGS
from unrolled.store.building import build, read_config
from unrolled.store.checkpoints import Model, save_checkpoint

_QUANTISATION = 1 / (12 * 255**2)


def draw_patches(photographs: Photographs, count: int) -> Tensor:
    drawn = []
    for index in torch.randperm(len(photographs))[:400].tolist():
        windows = photographs[index].unfold(0, PATCH, 1).unfold(1, PATCH, 1)
        each = 1 + count // min(400, len(photographs))
        rows, columns = (torch.randint(size, (each,)) for size in windows.shape[:2])
        drawn.append(windows[rows, columns].flatten(1) / 255)
    patches = torch.cat(drawn)
    return patches - patches.mean(1, keepdim=True)


def refit(mixture: Mixture, patches: Tensor, chosen: Tensor) -> None:
    """Each component from the patches that chose it, drawn a little towards a white Gaussian."""
    for component in range(mixture.components):
        own = patches[chosen == component].double()
        white = torch.eye(PATCH * PATCH) * (own.square().sum() / (own.numel() + 1))
        variances, basis = torch.linalg.eigh((own.T @ own + white) / (len(own) + 1))
        mixture.variances[component], mixture.bases[component] = variances.relu(), basis
        mixture.log_weights[component] = torch.tensor((len(own) + 1) / len(patches)).log()


def fit(mixture: Mixture, photographs: Photographs, rounds: int, count: int) -> None:
    """Hard EM, on fresh patches in each round, from classes of like energy."""
    patches = draw_patches(photographs, count)
    ranks = patches.norm(dim=1).argsort().argsort() / len(patches)
    refit(mixture, patches, (ranks**2 * mixture.components).long())
    for index in range(1, rounds + 1):
        patches = draw_patches(photographs, count * (4 if index > rounds - 2 else 1))
        odds, chosen = mixture.log_odds(patches, _QUANTISATION).max(1)
        refit(mixture, patches, chosen)
        print(f"round {index}: log likelihood {odds.mean():.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Fit the Gaussian mixture of epll.")
    parser.add_argument("photos", type=Path, help="a folder of sharp photographs")
    parser.add_argument("output", type=Path, help="the checkpoint to write")
    parser.add_argument("--rounds", type=int, default=24)
    parser.add_argument("--patches", type=int, default=150_000, help="in each round")
    given = parser.parse_args()
    torch.manual_seed(0)
    config = read_config(CONFIGS / "non_blind" / "epll.yaml")
    module: Any = build(config)
    command = shlex.join(["python", "-m", "unrolled.training.mixture", *sys.argv[1:]])
    try:
        photographs = Photographs(find_sharp(given.photos), colour=False)
        fit(module.step.mixture, photographs, given.rounds, given.patches)
        save_checkpoint(Model(module, config, {"command": command}), given.output)
    except UnrolledError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
