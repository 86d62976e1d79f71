"""Models that earlier releases stored, brought up to date. Nothing else knows of old files.

Version 1 of checkpoints, and versions 1 and 2 of schedules, differ from today's in these ways:

- The networks were in ``core``, and Zuo's two steps held the additions that now wrap them.
- The judge was another network.
- Four steps departed from their papers unless told otherwise.
- A rising table held its values in any order, and sorted them when it was read.
- Some steps ignored an ``Adaptive`` schedule's powers, so a stored model has none there.
- A run recorded only its command, and its optimiser might have no group for corrections.
"""

import shlex
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

from unrolled.core import Adaptive
from unrolled.core.numbers import RisingRows, numbers
from unrolled.store.bounds import check_extent
from unrolled.store.building import Config

_MOVED = {
    "unrolled.core.tone": "unrolled.networks.tone",
    "unrolled.core.learned_prior": "unrolled.networks.learned_prior",
}
_REPLACED = {"unrolled.core.judge.Judge": "unrolled.networks.first_judge.FirstJudge"}
_LEFT_OUT = {
    "unrolled.methods.bi_l0_l2.ImageStep": {"from_zero": False},
    "unrolled.methods.bi_l0_l2.KernelStep": {"projects_each_round": True},
    "unrolled.methods.two_phase.EdgeStep": {"by_direction": False},
    "unrolled.methods.two_phase.SupportDetection": {"refit": True},
}
_ADDITIONS = "unrolled.methods.iterationwise_additions"
_WRAPPERS = {
    "unrolled.methods.iterationwise.ImageStep": ("FilteredImageStep", ["filters"]),
    "unrolled.methods.iterationwise.KernelStep": (
        "SteadiedKernelStep",
        ["filters", "smoothness", "least_energy"],
    ),
}
_IGNORED_POWERS = (
    "unrolled.non_blind.",
    "unrolled.methods.default.",
    "unrolled.methods.night.",
    "unrolled.networks.learned_prior.",
    "unrolled.core.path_tie.",
    "unrolled.core.shrinkage.",
    "unrolled.core.GST",
)


def _mapped(config: Any, change: Callable[[Config, str], Config]) -> Any:
    if isinstance(config, list):
        return [_mapped(item, change) for item in config]
    if not isinstance(config, dict):
        return config
    node = {key: _mapped(item, change) for key, item in config.items()}
    return change(node, str(node.get("_target_")))


def _renamed(node: Config, target: str) -> Config:
    module, _, name = target.rpartition(".")
    if target in _REPLACED:
        return node | {"_target_": _REPLACED[target]}
    if module in _MOVED:
        return node | {"_target_": f"{_MOVED[module]}.{name}"}
    node = node | {key: old for key, old in _LEFT_OUT.get(target, {}).items() if key not in node}
    name, additions = _WRAPPERS.get(target, ("", []))
    if any(node.get(key) is not None for key in additions):
        return node | {"_target_": f"{_ADDITIONS}.{name}"}
    return {key: item for key, item in node.items() if key not in additions}


def _without_ignored_powers(node: Config, target: str) -> Config:
    for part in node.values() if target.startswith(_IGNORED_POWERS) else ():
        if isinstance(part, dict) and str(part.get("_target_")).endswith(".Adaptive"):
            part |= {key: 0.0 for key in part if str(key).endswith("_power")}
    return node


def renamed(config: Any) -> Any:
    """With today's classes and arguments. A config that has them already comes back as it is."""
    check_extent(config)
    return _mapped(config, _renamed)


def updated_config(config: Any) -> Any:
    return _mapped(renamed(config), _without_ignored_powers)


def unsorted(config: Any) -> Any:
    """It builds tables that hold their values as the old files do."""

    def plain(node: Config, target: str) -> Config:
        return node | {"rising": False} if target.endswith(".PerIteration") else node

    return _mapped(config, plain)


def updated_weights(module: nn.Module, weights: dict[str, Tensor]) -> dict[str, Tensor]:
    """``module`` was built from the updated config."""
    weights, ignored = dict(weights), set[nn.Module]()
    for owner in module.modules():
        if f"{type(owner).__module__}.".startswith(_IGNORED_POWERS):
            ignored.update(*(s.powers() for s in owner.children() if isinstance(s, Adaptive)))
    for name, number in numbers(module).items():
        key = f"{name}.raw"
        if isinstance(number, RisingRows):
            weights[key] = number.as_steps(weights[key].double().clamp(min=-80).sort().values)
        elif number in ignored:
            weights[key] = torch.zeros_like(weights[key])
    return weights


def typed_words(provenance: dict[str, Any]) -> list[str]:
    """What the user typed for a run. A bare command once added ``first-run`` by itself."""
    return [w for w in shlex.split(str(provenance.get("command"))) if w != "experiment=first-run"]


def has_group_for_corrections(checkpoint: dict[str, Any]) -> bool:
    """A stored optimiser loads only into as many groups as it had."""
    return len(checkpoint["optimizer_states"][0]["param_groups"]) > 2
