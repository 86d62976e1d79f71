"""``python evaluate.py``: from a Hydra config to tables and a report."""

import os
from pathlib import Path
from typing import Any

import torch
from hydra.utils import instantiate
from lightning_fabric import Fabric
from omegaconf import DictConfig, ListConfig, OmegaConf
from tqdm import tqdm

from unrolled.data.cases import CaseSet
from unrolled.errors import UnrolledError
from unrolled.evaluation import tables
from unrolled.evaluation.cache import Cache
from unrolled.evaluation.entries import Entry, gather_entries
from unrolled.evaluation.protocol import OWN, Protocol, Scored
from unrolled.evaluation.report import write_report
from unrolled.evaluation.results import Results
from unrolled.evaluation.scorer import Scorer
from unrolled.hydra_app import check_launch, hydra_command, run_folder, use_threads
from unrolled.paths import CONFIGS


def _listed(value: Any) -> list[str]:
    items = value if isinstance(value, ListConfig) else [] if value is None else [value]
    return [str(item) for item in items]


def _by_name(value: Any) -> dict[str, Any]:
    """A mapping as it is; dotted names by their last part."""
    if not isinstance(value, DictConfig):
        return {name.rpartition(".")[2]: name for name in _listed(value)}
    given: Any = OmegaConf.to_container(value, resolve=True)
    return {given["_target_"].rpartition(".")[2]: given} if "_target_" in given else dict(given)


@torch.no_grad()
def _score_all(
    fabric: Fabric, cases: CaseSet, entries: list[Entry], protocol: Protocol
) -> list[Scored]:
    """Each rank takes every n-th case, with no padding, so none is scored twice."""
    share = list(cases.cases.items())[fabric.global_rank :: fabric.world_size]
    bar = tqdm(share, cases.name, disable=not fabric.is_global_zero, leave=False, unit="case")
    mine = {case: protocol.score_case(case, load, entries) for case, load in bar}
    shares: list[Any] = [mine] * fabric.world_size
    if fabric.world_size > 1:
        torch.distributed.all_gather_object(shares, mine)
    scored = {case: row for part in shares for case, row in part.items()}
    return [scored[case][index] for index in range(len(entries)) for case in cases.cases]


def evaluate(config: DictConfig) -> Results:
    folder = run_folder(config)
    use_threads(config.threads)
    cases = instantiate(config.data).select(
        str(config.only), config.exclude and str(config.exclude)
    )
    cases = cases.with_noise(config.noise)
    solvers, kernels = _listed(config.method) + _listed(config.checkpoint), _listed(config.kernels)
    restorers, pictures = _by_name(config.restorer), _listed(config.pictures)
    if not (solvers or kernels or restorers or pictures):
        solvers = ["default"]
    entries = gather_entries(solvers, kernels, restorers, pictures, config.trust_code)
    if config.non_blind == OWN and kernels:
        raise UnrolledError("outside kernels have no deconvolution of their own; name a non_blind=")
    fabric = Fabric(
        accelerator=config.accelerator, devices=config.devices, num_nodes=config.num_nodes
    )
    check_launch(fabric.world_size)
    cache = Cache(Path(str(config.cache)).expanduser() if config.cache else None)
    scorer = Scorer(config.score, cases.reach, _by_name(config.metrics))
    saved = folder / "pictures" if config.save_pictures else None
    protocol = Protocol(
        config.kernel_size, config.non_blind, scorer, cache, fabric.device, config.trust_code, saved
    )
    fabric.launch()
    scored = _score_all(fabric, cases, entries, protocol)
    results = Results(cases.name, cases.full_size, str(protocol), [s.record for s in scored])
    if fabric.is_global_zero:
        write_report(results, scored, folder)
        print(tables.as_text(tables.case_table(results)), end="\n\n")
        print(results.title, results.protocol, sep="\n", end="\n\n")
        print(tables.as_text(tables.summary_table(results)), end="\n\n")
        print(f"Report: {os.path.relpath(folder / 'report.html')}")
        if failed := sum(record.failure is not None for record in results.records):
            raise UnrolledError(f"{failed} of {len(scored)} results are failures; see their notes")
    return results


# In a folder of its own, or Hydra would take method= for the config group that training uses.
main = hydra_command(CONFIGS / "evaluation" / "evaluate.yaml", evaluate)
