"""``python evaluate.py``: from a Hydra config to tables and a report."""

import random
import shutil
from datetime import timedelta
from pathlib import Path
from typing import Any

import torch
from hydra.utils import instantiate
from lightning_fabric import Fabric
from lightning_fabric.strategies import DDPStrategy
from omegaconf import DictConfig, ListConfig, OmegaConf
from tqdm import tqdm

from unrolled.atomic import check_writable
from unrolled.data.cases import CaseSet
from unrolled.devices import check_device
from unrolled.errors import UnrolledError
from unrolled.evaluation import tables
from unrolled.evaluation.cache import Cache
from unrolled.evaluation.entries import Entry, gather_entries
from unrolled.evaluation.names import without_folders
from unrolled.evaluation.output import draft_in, publishing
from unrolled.evaluation.protocol import OWN, Protocol, Scored
from unrolled.evaluation.report import write_report
from unrolled.evaluation.results import Results, load_results
from unrolled.evaluation.scorer import Scorer
from unrolled.evaluation.summary import summarise
from unrolled.hydra_app import check_launch, hydra_command, run_folder, use_threads
from unrolled.paths import CONFIGS, as_seen_from_here


def _listed(value: Any) -> list[str]:
    items = value if isinstance(value, ListConfig) else [] if value is None else [value]
    return [str(item) for item in items]


def _by_name(value: Any) -> dict[str, Any]:
    """A mapping as it is; dotted names by their last part, unless two share that."""
    if not isinstance(value, DictConfig):
        ends = {name: name.rpartition(".")[2] for name in _listed(value)}
        return {end if [*ends.values()].count(end) == 1 else n: n for n, end in ends.items()}
    given: Any = OmegaConf.to_container(value, resolve=True)
    return {given["_target_"].rpartition(".")[2]: given} if "_target_" in given else dict(given)


@torch.no_grad()
def _score_all(
    fabric: Fabric, cases: CaseSet, entries: list[Entry], protocol: Protocol
) -> list[Scored]:
    """Cases are dealt out with no padding, so none is scored twice."""
    # Shuffled, since every n-th case of a set has the same kernel.
    shuffled = random.Random(0).sample(list(cases.cases.items()), len(cases.cases))
    share = shuffled[fabric.global_rank :: fabric.world_size]
    bar = tqdm(share, cases.name, disable=not fabric.is_global_zero, leave=False, unit="case")
    mine = {case: protocol.score_case(case, load, entries) for case, load in bar}
    shares: list[Any] = [mine] * fabric.world_size
    if fabric.world_size > 1:
        torch.distributed.all_gather_object(shares, mine)
    scored = {case: row for part in shares for case, row in part.items()}
    return [scored[case][index] for index in range(len(entries)) for case in cases.cases]


def _fabric(config: DictConfig) -> Fabric:
    where = {key: config[key] for key in ("accelerator", "devices", "num_nodes")}
    fabric = Fabric(**where)
    check_launch(fabric.world_size)
    check_device(fabric.device)
    if fabric.world_size == 1:
        return fabric
    # A process that has finished waits for the others, however long they take.
    return Fabric(**where, strategy=DDPStrategy(timeout=timedelta(days=30)))


def _hide_folders(scored: list[Scored], config: DictConfig) -> None:
    keys = ("method", "checkpoint", "merger", "kernels", "pictures", "non_blind", "output", "cache")
    given = [path for key in keys for path in _listed(config[key])]
    given += [str(value) for key, value in config.data.items() if key.endswith("root")]
    for record in (item.record for item in scored):
        record.failure = record.failure and without_folders(record.failure, given)


def evaluate(config: DictConfig) -> Results:
    folder = run_folder(config)
    check_writable(folder)
    use_threads(config.threads)
    cases = instantiate(config.data).select(
        str(config.only), config.exclude and str(config.exclude)
    )
    cases = cases.with_noise(config.noise)
    solvers, kernels = _listed(config.method) + _listed(config.checkpoint), _listed(config.kernels)
    restorers, pictures = _by_name(config.restorer), _listed(config.pictures)
    mergers = _listed(config.merger)
    if not (solvers or kernels or restorers or pictures or mergers):
        solvers = ["default"]
    entries = gather_entries(solvers, kernels, restorers, pictures, config.trust_code, mergers)
    if config.non_blind == OWN and kernels:
        raise UnrolledError("outside kernels have no deconvolution of their own; name a non_blind=")
    fabric = _fabric(config)
    cache = Cache(Path(str(config.cache)).expanduser() if config.cache else None)
    scorer = Scorer(config.score, cases.reach, _by_name(config.metrics))
    saved = draft_in(folder) / "pictures" if config.save_pictures else None
    protocol = Protocol(
        config.kernel_size, config.non_blind, scorer, cache, fabric.device, config.trust_code, saved
    )
    fabric.launch()
    if fabric.is_global_zero:
        shutil.rmtree(draft_in(folder), ignore_errors=True)
    fabric.barrier()
    scored = _score_all(fabric, cases, entries, protocol)
    _hide_folders(scored, config)
    results = Results(cases.name, cases.full_size, str(protocol), [s.record for s in scored])
    if fabric.is_global_zero:
        with publishing(folder) as draft:
            write_report(results, scored, draft)
        print(tables.as_text(tables.case_table(results)), end="\n\n")
        print(results.title, results.protocol, sep="\n", end="\n\n")
        print(tables.as_text(tables.summary_table(results)), end="\n\n")
        print(f"Report: {as_seen_from_here(folder / 'report.html')}")
        if failed := sum(record.failure is not None for record in results.records):
            raise UnrolledError(f"{failed} of {len(scored)} results are failures; see their notes")
    return results


def sweep_scores(folder: Path) -> dict[str, dict[str, float]]:
    rows = {}
    for row in summarise(load_results(folder / "results.json")):
        scores = {"psnr": row.psnr, "ssim": row.ssim, "error_ratio": row.error_ratio, **row.metrics}
        rows[row.method] = {name: value for name, value in scores.items() if value is not None}
    return rows


# In a folder of its own, or Hydra would take method= for the config group that training uses.
main = hydra_command(CONFIGS / "evaluation" / "evaluate.yaml", evaluate, sweep_scores)
